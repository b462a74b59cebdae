// Multi-sockets and the payload event queues.
#include "tlm.h"

namespace multi {

struct Caller : sc_module {
  tlm_utils::multi_passthrough_initiator_socket<Caller> socket{"socket"};

  Caller(sc_module_name, bool has_handlers = true) {
    if (!has_handlers) return;
    socket.register_nb_transport_bw(this, &Caller::backward);
    socket.register_invalidate_direct_mem_ptr(this, &Caller::invalidate);
  }
  tlm_sync_enum backward(int target, Payload& payload, tlm_phase& phase, sc_time&) {
    say("order", name(), "hears", target, payload.get_address(), phase == BEGIN_RESP ? "begin-response" : "other");
    return TLM_COMPLETED;
  }
  void invalidate(int target, sc_dt::uint64 start, sc_dt::uint64 end) {
    say("order", name(), "drops", target, start, end);
  }
};

struct Callee : sc_module {
  tlm_utils::multi_passthrough_target_socket<Callee> socket{"socket"};
  int latency;

  Callee(sc_module_name, int latency = 0) : latency(latency) {
    if (latency == 0) return;
    socket.register_b_transport(this, &Callee::transport);
    socket.register_nb_transport_fw(this, &Callee::forward);
    socket.register_transport_dbg(this, &Callee::debug);
    socket.register_get_direct_mem_ptr(this, &Callee::get_dmi);
  }
  void transport(int initiator, Payload& payload, sc_time& delay) {
    say("order", name(), "transport", initiator, payload.get_address(), delay.value());
    wait(ns(1));
    delay += ns(latency);
  }
  tlm_sync_enum forward(int initiator, Payload& payload, tlm_phase&, sc_time&) {
    say("order", name(), "forward", initiator);
    tlm_phase phase = BEGIN_RESP;
    sc_time delay;
    socket[initiator]->nb_transport_bw(payload, phase, delay);
    return TLM_ACCEPTED;
  }
  unsigned debug(int initiator, Payload&) { return 10 * latency + initiator; }
  bool get_dmi(int initiator, Payload&, tlm_dmi&) {
    say("order", name(), "refuses", initiator);
    socket[initiator]->invalidate_direct_mem_ptr(latency, 99);
    return false;
  }
};

void call_all(std::vector<Caller*> initiators, std::vector<Callee*> targets) {
  thread([&] {
    for (Callee* target : targets) say("order", "initiators", target->socket.size());
    for (Caller* initiator : initiators) {
      auto& socket = initiator->socket;
      for (unsigned target = 0; target < socket.size(); target++) {
        Transaction payload(TLM_READ_COMMAND, 4 * target);
        sc_time delay = ns(2), none;
        socket[target]->b_transport(payload, delay);
        say("order", "delay", delay.value());
        tlm_phase phase = BEGIN_REQ;
        say("order", socket[target]->nb_transport_fw(payload, phase, none) == TLM_ACCEPTED ? "accepted" : "other");
        say("order", "debug", socket[target]->transport_dbg(payload));
        tlm_dmi region;
        socket[target]->get_direct_mem_ptr(payload, region);
      }
    }
  });
  sc_start();
}

void feed(std::function<void(Payload&, int)> notify, Body cancel_all) {
  thread([=] {
    uint32_t state = 1;
    const auto below = [&](int count) { return ((state = state * 1664525u + 1013904223u) >> 16) % count; };
    const int delays[] = {-1, 0, 0, 5, 5, 13, 41};
    for (int address = 0; address < 300; address++) {
      const int delay = delays[below(7)];
      if (below(25) == 0) cancel_all();
      else notify(*new Transaction(TLM_READ_COMMAND, address), delay);
      if (below(3) == 0) wait(ns(2 + 2 * below(3)));
    }
  });
}

struct Listener {
  void deliver(Payload& payload, const tlm_phase& phase) {
    say("delivered", payload.get_address(), phase == END_REQ ? "end-request" : "other");
  }
};

} // namespace multi

SCENARIO(multiSocketsCrossed) {
  multi::Caller a("a"), b("b");
  multi::Callee x("x", 3), y("y", 5);
  a.socket.bind(y.socket);
  b.socket.bind(x.socket);
  a.socket.bind(x.socket);
  b.socket.bind(y.socket);
  a.socket.bind(y.socket);
  multi::call_all({&a, &b}, {&x, &y});
}

SCENARIO(multiSocketsThroughParents) {
  multi::Caller a("a"), b("b"), exit("exit", false);
  multi::Callee x("x", 3), y("y", 5), entry("entry");
  a.socket.bind(exit.socket);
  entry.socket.bind(x.socket);
  b.socket.bind(entry.socket);
  exit.socket.bind(y.socket);
  exit.socket.bind(entry.socket);
  multi::call_all({&a, &b}, {&x, &y});
}

SCENARIO(queueWithCallback) {
  multi::Listener listener;
  tlm_utils::peq_with_cb_and_phase<multi::Listener> queue(&listener, &multi::Listener::deliver);
  const auto notify = [&](Payload& payload, int delay) {
    if (delay < 0) queue.notify(payload, END_REQ);
    else queue.notify(payload, END_REQ, ns(delay));
  };
  multi::feed(notify, [&] { queue.cancel_all(); });
  sc_start();
}

SCENARIO(queueWithGet) {
  tlm_utils::peq_with_get<Payload> queue("queue");
  const auto drain = [&] {
    while (Payload* payload = queue.get_next_transaction()) say("got", payload->get_address());
  };
  method(drain, on(queue.get_event()));
  const auto notify = [&](Payload& payload, int delay) {
    if (delay < 0) queue.notify(payload);
    else queue.notify(payload, ns(delay));
  };
  multi::feed(notify, [&] { queue.cancel_all(); });
  sc_start();
}
