// Blocking transport, debug transport, direct memory access and the quantum keeper.
import { InitiatorSocket, Module, Payload, QuantumKeeper, TargetSocket } from "../../src/index.ts";

const newMemory = () => Uint8Array.from({ length: 16 }, (_, i) => i);

const withLatency = (memory, latency) => (payload, delay) => {
  payload.applyTo(memory);
  return delay + latency;
};

const play = (accesses) => (sim, say) => {
  const memory = newMemory();
  const cpu = new InitiatorSocket(sim, "cpu");
  cpu.bind(new TargetSocket(sim, "target", { transport: withLatency(memory, 3) }));
  sim.spawn(function* () {
    for (const [command, address, data, enables, width] of accesses) {
      const payload = new Payload(Uint8Array.from(data)).prepare(command, address);
      payload.byteEnables = enables && Uint8Array.from(enables);
      payload.streamingWidth = width;
      say("cpu", payload.response);
      yield yield* cpu.transport(payload, 1);
      say("cpu", payload.response, payload.data, memory);
    }
  });
  sim.run();
};

export const responseStatus = play([
  ["write", 2, [9, 8, 7, 6]],
  ["read", 1, [0, 0, 0]],
  ["read", 12, [0, 0, 0, 0]],
  ["write", 13, [1, 1, 1, 1]],
  ["ignore", 0, [5, 5]],
  ["write", 0, [1, 1], undefined, 0],
]);

export const byteEnables = play([
  ["write", 0, [50, 51, 52, 53], [255, 0, 0, 255]],
  ["write", 8, [60, 61, 62, 63, 64], [0, 255]],
  ["read", 0, [99, 99, 99, 99], [0, 255, 255, 0, 255, 255]],
]);

export const streaming = play([
  ["write", 14, [50, 51, 52, 53, 54, 55], undefined, 2],
  ["read", 4, [0, 0, 0, 0, 0], undefined, 3],
  ["read", 12, [0, 0, 0, 0], undefined, 8],
  ["write", 0, [60, 61, 62, 63], [255, 255, 0], 2],
  ["write", 15, [1, 1, 1, 1], undefined, 2],
]);

export function waitingTarget(sim, say) {
  const target = new TargetSocket(sim, "target", {
    *transport(payload, delay) {
      yield delay + 10;
      say("target", payload.address);
      return 2;
    },
  });
  const cpu = new InitiatorSocket(sim, "cpu");
  cpu.bind(target);
  for (const id of [1, 2]) {
    sim.spawn(function* () {
      const payload = new Payload().prepare("read", id);
      let delay = id;
      for (let i = 0; i < 2; i++) {
        delay = yield* cpu.transport(payload, delay);
        say("returned", id, delay);
      }
    });
  }
  sim.run();
}

export function interconnect(sim, say) {
  const cluster = new Module(sim, "cluster");
  const [clusterSocket, cpu] = [new InitiatorSocket(cluster, "socket"), new InitiatorSocket(cluster, "cpu")];
  const dma = new InitiatorSocket(sim, "dma");
  const [low, high] = [new InitiatorSocket(sim, "low"), new InitiatorSocket(sim, "high")];
  const route = (payload, delay, initiator) => {
    const { address } = payload;
    say("bus", initiator, address);
    payload.address %= 256;
    return (address < 256 ? low : high).forward(payload, delay + 1);
  };
  const bus = new TargetSocket(sim, "bus", { transport: route }, { many: true });
  const board = new TargetSocket(sim, "board");
  const slow = newMemory();
  const inner = new TargetSocket(board, "inner", {
    *transport(payload, delay) {
      yield delay + 7;
      payload.applyTo(slow);
      return 0;
    },
  });
  cpu.bind(clusterSocket);
  board.bind(inner);
  dma.bind(bus);
  clusterSocket.bind(bus);
  low.bind(new TargetSocket(sim, "fast", { transport: withLatency(newMemory(), 2) }));
  high.bind(board);
  for (const [start, initiator] of [cpu, dma].entries()) {
    sim.spawn(function* () {
      yield start;
      for (const address of [4, 264, 300]) {
        const payload = new Payload().prepare("read", address);
        yield yield* initiator.transport(payload);
        say(initiator.name, payload.response, payload.data);
      }
    });
  }
  sim.run();
}

export function debugTransport(sim, say) {
  const memory = newMemory();
  const debug = (payload) => {
    payload.applyTo(memory);
    return payload.ok ? payload.length : 0;
  };
  const [first, second] = [new InitiatorSocket(sim, "first"), new InitiatorSocket(sim, "second")];
  first.bind(new TargetSocket(sim, "open", { transport: withLatency(memory, 5), debug }));
  second.bind(new TargetSocket(sim, "closed", { transport: withLatency(memory, 5) }));
  sim.runFor(1);
  for (const initiator of [first, second]) {
    for (const address of [3, 14]) {
      const payload = new Payload().prepare("read", address);
      say("debugger", initiator.debug(payload), payload.data);
    }
  }
}

export function directMemoryAccess(sim, say) {
  const memory = newMemory();
  let grants = true;
  let region = null;
  const target = new TargetSocket(sim, "target", {
    transport(payload, delay) {
      payload.dmiAllowed = true;
      return withLatency(memory, 10)(payload, delay);
    },
    getDmi() {
      if (!grants) return undefined;
      return { start: 4, bytes: memory.subarray(4), readable: true, writable: false, readLatency: 2, writeLatency: 0 };
    },
  });
  const cpu = new InitiatorSocket(sim, "cpu", {
    invalidateDmi(start, end) {
      say("invalidated", start, end);
      if (start < region.start + region.bytes.length && end >= region.start) region = null;
    },
  });
  cpu.bind(target);
  sim.spawn(function* () {
    for (let address = 4; address < 14; address++) {
      if (region !== null) {
        say("direct", region.bytes[address - region.start], region.writable);
        yield region.readLatency;
        continue;
      }
      const payload = new Payload(1).prepare("read", address);
      const delay = yield* cpu.transport(payload);
      if (payload.dmiAllowed) region = cpu.getDmi(payload) ?? null;
      say("transported", payload.data, region !== null);
      yield delay;
    }
  });
  sim.spawn(function* () {
    yield 13;
    target.invalidateDmi(0, 3);
    memory[7] = 77;
    yield 4;
    grants = false;
    target.invalidateDmi(8, 8);
    yield 10;
    grants = true;
  });
  sim.run();
}

export function quantumKeeper(sim, say) {
  sim.globalQuantum = 20;
  for (const step of [7, 10, 45]) {
    sim.spawn(function* () {
      yield 3 * (step % 2);
      const keeper = new QuantumKeeper(sim);
      for (let i = 0; i < 12; i++) {
        keeper.offset += step;
        say(`step${step}`, keeper.now, keeper.needsSync);
        if (keeper.needsSync) yield* keeper.sync();
      }
    });
  }
  sim.runFor(100);
  sim.globalQuantum = 0;
  sim.run();
}
