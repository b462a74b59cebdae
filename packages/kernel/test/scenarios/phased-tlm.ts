// Non-blocking transport, the payload queue, and the adaptations between the two kinds of transport.
import { InitiatorSocket, Payload, PayloadQueue, SimEvent, TargetSocket } from "../../src/index.ts";

/** The address of a transaction chooses which of the base protocol's paths the target takes. */
const PATHS = [0, 1, 2, 3, 4];
const [FOUR_PHASES, END_REQUEST_RETURNED, END_REQUEST_SKIPPED, RESPONSE_RETURNED] = PATHS;

function phasedTarget(sim, say) {
  const steps = new PayloadQueue(sim, "targetSteps", (payload, phase) => {
    if (phase === "end-request") steps.notify(payload, { phase: "begin-response", delay: 5 });
    const timing = { phase, delay: Number(phase === "begin-response") };
    say("target", "backward", socket.nbTransport(payload, timing), timing.phase, timing.delay);
  });
  const socket = new TargetSocket(sim, "target", {
    nbTransport(payload, timing) {
      say("target", payload.address, timing.phase, timing.delay);
      if (timing.phase === "end-response") return "completed";
      switch (payload.address) {
        case FOUR_PHASES:
          steps.notify(payload, { phase: "end-request", delay: timing.delay + 2 });
          return "accepted";
        case END_REQUEST_RETURNED:
          timing.phase = "end-request";
          timing.delay += 2;
          steps.notify(payload, { phase: "begin-response", delay: timing.delay + 5 });
          return "updated";
        case END_REQUEST_SKIPPED:
          steps.notify(payload, { phase: "begin-response", delay: timing.delay + 7 });
          return "accepted";
        case RESPONSE_RETURNED:
          timing.phase = "begin-response";
          timing.delay += 7;
          return "updated";
        default:
          timing.delay += 7;
          return "completed";
      }
    },
  });
  return socket;
}

/** Sends one transaction after another, and answers a response on the backward path with the given status. */
function phasedInitiator(sim, say, answer, addresses) {
  const done = new SimEvent(sim);
  const steps = new PayloadQueue(sim, "cpuSteps", (payload, phase) => {
    say("cpu", "ended", socket.nbTransport(payload, { phase, delay: 0 }));
    done.notify();
  });
  const socket = new InitiatorSocket(sim, "cpu", {
    nbTransport(payload, timing) {
      say("cpu", payload.address, timing.phase, timing.delay);
      if (timing.phase === "end-request") return "accepted";
      if (answer === "accepted") {
        steps.notify(payload, { phase: "end-response", delay: timing.delay + 3 });
        return answer;
      }
      if (answer === "updated") timing.phase = "end-response";
      timing.delay += 3;
      done.notify(timing.delay);
      return answer;
    },
  });
  sim.spawn(function* () {
    for (const address of addresses) {
      const payload = new Payload().prepare("read", address);
      const timing = { phase: "begin-request", delay: 1 };
      const status = socket.nbTransport(payload, timing);
      const { phase, delay } = timing;
      say("cpu", "forward", status, phase, delay);
      if (status === "completed") done.notify(delay);
      else if (phase === "begin-response") steps.notify(payload, { phase: "end-response", delay: delay + 3 });
      yield done;
      say("cpu", "done");
    }
  });
  return socket;
}

const everyPath = (answer) => (sim, say) => {
  phasedInitiator(sim, say, answer, PATHS).bind(phasedTarget(sim, say));
  sim.run();
};

const toBlockingTarget = (answer) => (sim, say) => {
  const target = new TargetSocket(sim, "target", {
    *transport({ address }, delay) {
      say("target", address, delay);
      if (address === 1) yield 4;
      return delay + 2 * address;
    },
  });
  phasedInitiator(sim, say, answer, [0, 1, 2]).bind(target);
  sim.run();
};

/** Each path is called from a thread of its own, `spacing` after the one before. */
const blockingCalls = (paths, spacing) => (sim, say) => {
  const cpu = new InitiatorSocket(sim, "cpu");
  cpu.bind(phasedTarget(sim, say));
  for (const [i, path] of paths.entries()) {
    sim.spawn(function* () {
      yield i * spacing;
      say("cpu", path, yield* cpu.transport(new Payload().prepare("read", path), 4));
    });
  }
  sim.run();
};

export const phasesWithResponseAccepted = everyPath("accepted");
export const phasesWithResponseUpdated = everyPath("updated");
export const phasesWithResponseCompleted = everyPath("completed");

export function payloadQueue(sim, say) {
  const [a, b, c] = [1, 2, 3].map((address) => new Payload().prepare("read", address));
  const steps = new PayloadQueue(sim, "steps", (payload, phase) => {
    say("delivered", payload.address, phase);
    if (phase === "begin-request") steps.notify(payload, { phase: "end-request", delay: 0 });
  });
  sim.spawn(function* () {
    steps.notify(a, { phase: "begin-request", delay: 5 });
    steps.notify(b, { phase: "begin-response", delay: 5 });
    steps.notify(c, { phase: "begin-request", delay: 0 });
    steps.notify(b, { phase: "end-response", delay: 2 });
    yield 2;
    steps.notify(c, { phase: "end-response", delay: 0 });
    steps.notify(a, { phase: "end-response", delay: 3 });
  });
  sim.run();
}

export const blockingCallsToAPhasedTarget = blockingCalls(PATHS, 20);
export const blockingCallsWaitForTheEndOfARequest = blockingCalls([FOUR_PHASES, FOUR_PHASES], 1);
export const phasedCallsToABlockingTarget = toBlockingTarget("accepted");
export const completedCallsToABlockingTarget = toBlockingTarget("completed");
