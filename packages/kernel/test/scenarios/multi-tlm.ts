// Multi-sockets and the payload event queues.
import { InitiatorSocket, Payload, PayloadGetQueue, PayloadQueue, TargetSocket } from "../../src/index.ts";

function multiInitiator(sim, say, name) {
  const handlers = {
    nbTransport(payload, { phase }, target) {
      say("order", name, "hears", target, payload.address, phase);
      return "completed";
    },
    invalidateDmi: (start, end, target) => say("order", name, "drops", target, start, end),
  };
  return new InitiatorSocket(sim, name, handlers, { many: true });
}

function multiTarget(sim, say, name, latency) {
  const handlers = {
    *transport({ address }, delay, initiator) {
      say("order", name, "transport", initiator, address, delay);
      yield 1;
      return delay + latency;
    },
    nbTransport(payload, _, initiator) {
      say("order", name, "forward", initiator);
      socket.nbTransport(payload, { phase: "begin-response", delay: 0 }, initiator);
      return "accepted";
    },
    debug: (_, initiator) => 10 * latency + initiator,
    getDmi(_, initiator) {
      say("order", name, "refuses", initiator);
      socket.invalidateDmi(latency, 99, initiator);
      return undefined;
    },
  };
  const socket = new TargetSocket(sim, name, handlers, { many: true });
  return socket;
}

/** Makes each kind of call on each connection. */
function callAll(sim, say, initiators, targets) {
  sim.spawn(function* () {
    for (const target of targets) say("order", "initiators", target.initiators);
    for (const socket of initiators) {
      for (let target = 0; target < socket.targets; target++) {
        const payload = new Payload().prepare("read", 4 * target);
        say("order", "delay", yield* socket.transport(payload, 2, target));
        say("order", socket.nbTransport(payload, { phase: "begin-request", delay: 0 }, target));
        say("order", "debug", socket.debug(payload, target));
        socket.getDmi(payload, target);
      }
    }
  });
  sim.run();
}

export function multiSocketsCrossed(sim, say) {
  const [a, b] = ["a", "b"].map((name) => multiInitiator(sim, say, name));
  const [x, y] = [multiTarget(sim, say, "x", 3), multiTarget(sim, say, "y", 5)];
  a.bind(y);
  b.bind(x);
  a.bind(x);
  b.bind(y);
  a.bind(y);
  callAll(sim, say, [a, b], [x, y]);
}

export function multiSocketsThroughParents(sim, say) {
  const [a, b] = ["a", "b"].map((name) => multiInitiator(sim, say, name));
  const [x, y] = [multiTarget(sim, say, "x", 3), multiTarget(sim, say, "y", 5)];
  const [exit, entry] = [new InitiatorSocket(sim, "exit", {}, { many: true }), new TargetSocket(sim, "entry")];
  a.bind(exit);
  entry.bind(x);
  b.bind(entry);
  exit.bind(y);
  exit.bind(entry);
  callAll(sim, say, [a, b], [x, y]);
}

/** The generator of multi-tlm.cpp, so that both sides make the same calls. */
function draws() {
  let state = 1;
  return (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 16) % count;
  };
}

/** Makes random notifications of every kind, and now and then cancels them all. */
function feed(sim, notify, cancelAll) {
  const below = draws();
  sim.spawn(function* () {
    for (let address = 0; address < 300; address++) {
      const delay = [undefined, 0, 0, 5, 5, 13, 41][below(7)];
      if (below(25) === 0) cancelAll();
      else notify(new Payload().prepare("read", address), delay);
      // The pauses are even and the delays are odd, so the feeder never races with a delivery.
      if (below(3) === 0) yield 2 + 2 * below(3);
    }
  });
}

export function queueWithCallback(sim, say) {
  const queue = new PayloadQueue(sim, "queue", ({ address }, phase) => say("delivered", address, phase));
  const notify = (payload, delay) => queue.notify(payload, { phase: "end-request", delay });
  feed(sim, notify, () => queue.cancelAll());
  sim.run();
}

export function queueWithGet(sim, say) {
  const queue = new PayloadGetQueue(sim, "queue");
  const drain = () => {
    for (let payload = queue.get(); payload !== undefined; payload = queue.get()) say("got", payload.address);
  };
  sim.spawnMethod(drain, { sensitive: [queue], initialize: false });
  feed(
    sim,
    (payload, delay) => queue.notify(payload, delay),
    () => queue.cancelAll(),
  );
  sim.run();
}
