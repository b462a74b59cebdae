// Non-blocking transport, the payload queue, and the adaptations between the two kinds of transport.
#include "tlm.h"

namespace phased {

const char* text(const tlm_phase& phase) {
  static const char* names[] = {"", "begin-request", "end-request", "begin-response", "end-response"};
  return names[phase];
}

const char* text(tlm_sync_enum status) {
  return status == TLM_ACCEPTED ? "accepted" : status == TLM_UPDATED ? "updated" : "completed";
}

struct Queue {
  std::function<void(Payload&, const tlm_phase&)> callback;
  tlm_utils::peq_with_cb_and_phase<Queue> queue{this, &Queue::deliver};
  void deliver(Payload& payload, const tlm_phase& phase) { callback(payload, phase); }
};

// The address of a transaction chooses which of the base protocol's paths the target takes.
enum Path { FOUR_PHASES, END_REQUEST_RETURNED, END_REQUEST_SKIPPED, RESPONSE_RETURNED, COMPLETED_EARLY, PATHS };

struct PhasedTarget {
  Queue steps;
  Target target{"target", {nullptr, [this](auto&... call) { return forward(call...); }}};

  PhasedTarget() {
    steps.callback = [this](Payload& payload, tlm_phase phase) {
      if (phase == END_REQ) steps.queue.notify(payload, BEGIN_RESP, ns(5));
      sc_time delay = ns(phase == BEGIN_RESP);
      const tlm_sync_enum status = target.socket->nb_transport_bw(payload, phase, delay);
      say("target", "backward", text(status), text(phase), delay.value());
    };
  }

  tlm_sync_enum forward(Payload& payload, tlm_phase& phase, sc_time& delay) {
    say("target", payload.get_address(), text(phase), delay.value());
    if (phase == END_RESP) return TLM_COMPLETED;
    switch (payload.get_address()) {
    case FOUR_PHASES:
      steps.queue.notify(payload, END_REQ, delay + ns(2));
      return TLM_ACCEPTED;
    case END_REQUEST_RETURNED:
      phase = END_REQ;
      delay += ns(2);
      steps.queue.notify(payload, BEGIN_RESP, delay + ns(5));
      return TLM_UPDATED;
    case END_REQUEST_SKIPPED:
      steps.queue.notify(payload, BEGIN_RESP, delay + ns(7));
      return TLM_ACCEPTED;
    case RESPONSE_RETURNED:
      phase = BEGIN_RESP;
      delay += ns(7);
      return TLM_UPDATED;
    default:
      delay += ns(7);
      return TLM_COMPLETED;
    }
  }
};

// Answers a response on the backward path with the given status.
struct PhasedInitiator {
  Initiator cpu{"cpu"};
  Queue steps;
  sc_event done;

  PhasedInitiator(tlm_sync_enum answer) {
    steps.callback = [this](Payload& payload, tlm_phase phase) {
      sc_time delay;
      say("cpu", "ended", text(cpu.socket->nb_transport_fw(payload, phase, delay)));
      done.notify();
    };
    cpu.backward = [this, answer](Payload& payload, tlm_phase& phase, sc_time& delay) {
      say("cpu", payload.get_address(), text(phase), delay.value());
      if (phase == END_REQ) return TLM_ACCEPTED;
      if (answer == TLM_ACCEPTED) {
        steps.queue.notify(payload, END_RESP, delay + ns(3));
        return answer;
      }
      if (answer == TLM_UPDATED) phase = END_RESP;
      delay += ns(3);
      done.notify(delay);
      return answer;
    };
  }

  void transact(int address) {
    Transaction payload(TLM_READ_COMMAND, address);
    tlm_phase phase = BEGIN_REQ;
    sc_time delay = ns(1);
    const tlm_sync_enum status = cpu.socket->nb_transport_fw(payload, phase, delay);
    say("cpu", "forward", text(status), text(phase), delay.value());
    if (status == TLM_COMPLETED) done.notify(delay);
    else if (phase == BEGIN_RESP) steps.queue.notify(payload, END_RESP, delay + ns(3));
    wait(done);
    say("cpu", "done");
  }
};

void every_path(tlm_sync_enum answer) {
  PhasedTarget target;
  PhasedInitiator initiator(answer);
  initiator.cpu.socket(target.target.socket);
  thread([&] {
    for (int path = 0; path < PATHS; path++) initiator.transact(path);
  });
  sc_start();
}

void to_blocking_target(tlm_sync_enum answer) {
  Target target("target", {[](Payload& payload, sc_time& delay) {
                  say("target", payload.get_address(), delay.value());
                  if (payload.get_address() == 1) wait(ns(4));
                  delay += ns(2 * payload.get_address());
                }});
  PhasedInitiator initiator(answer);
  initiator.cpu.socket(target.socket);
  thread([&] {
    for (int address : {0, 1, 2}) initiator.transact(address);
  });
  sc_start();
}

// Each path is called from a thread of its own, `spacing` after the one before.
void blocking_calls(std::vector<int> paths, int spacing) {
  PhasedTarget target;
  Initiator cpu("cpu");
  cpu.socket(target.target.socket);
  for (size_t i = 0; i < paths.size(); i++) {
    thread([&, i] {
      wait(ns(i * spacing));
      Transaction payload(TLM_READ_COMMAND, paths[i]);
      sc_time delay = ns(4);
      cpu.socket->b_transport(payload, delay);
      say("cpu", paths[i], delay.value());
    });
  }
  sc_start();
}

} // namespace phased

SCENARIO(phasesWithResponseAccepted) { phased::every_path(TLM_ACCEPTED); }

SCENARIO(phasesWithResponseUpdated) { phased::every_path(TLM_UPDATED); }

SCENARIO(phasesWithResponseCompleted) { phased::every_path(TLM_COMPLETED); }

SCENARIO(payloadQueue) {
  phased::Queue steps;
  Transaction a(TLM_READ_COMMAND, 1), b(TLM_READ_COMMAND, 2), c(TLM_READ_COMMAND, 3);
  steps.callback = [&](Payload& payload, const tlm_phase& phase) {
    say("delivered", payload.get_address(), phased::text(phase));
    if (phase == BEGIN_REQ) steps.queue.notify(payload, END_REQ, SC_ZERO_TIME);
  };
  thread([&] {
    steps.queue.notify(a, BEGIN_REQ, ns(5));
    steps.queue.notify(b, BEGIN_RESP, ns(5));
    steps.queue.notify(c, BEGIN_REQ, SC_ZERO_TIME);
    steps.queue.notify(b, END_RESP, ns(2));
    wait(ns(2));
    steps.queue.notify(c, END_RESP, SC_ZERO_TIME);
    steps.queue.notify(a, END_RESP, ns(3));
  });
  sc_start();
}

SCENARIO(blockingCallsToAPhasedTarget) {
  using namespace phased;
  blocking_calls({FOUR_PHASES, END_REQUEST_RETURNED, END_REQUEST_SKIPPED, RESPONSE_RETURNED, COMPLETED_EARLY}, 20);
}

SCENARIO(blockingCallsWaitForTheEndOfARequest) {
  phased::blocking_calls({phased::FOUR_PHASES, phased::FOUR_PHASES}, 1);
}

SCENARIO(phasedCallsToABlockingTarget) { phased::to_blocking_target(TLM_ACCEPTED); }

SCENARIO(completedCallsToABlockingTarget) { phased::to_blocking_target(TLM_COMPLETED); }
