import { InitiatorSocket, Payload, Simulation } from "@tandemsim/kernel";
import { expect } from "vitest";
import { BUILT_IN_DEVICES, Device } from "../src/index.ts";

/** One device behind a real socket, with a tick of 1 ns. `connect` may add to the model before it starts. */
export function bench(type, { options, host, connect, resolution = "1 ns" } = {}) {
  const sim = new Simulation({ resolution });
  const device = new Device(sim, "device", BUILT_IN_DEVICES.get(type) ?? type, { options, host, cycle: 10 });
  const socket = new InitiatorSocket(sim, "cpu");
  socket.bind(device.socket);
  connect?.(sim, device);

  /** What the interrupt outputs have done, each as "time name what". */
  const log = [];
  for (const line of device.outputs) {
    const note = (what) => log.push(`${sim.now} ${line.name} ${what}`);
    line.connect({ set: (level) => note(level ? "up" : "down"), expect: () => note("expected") });
  }
  sim.settle();

  function send(payload) {
    sim.spawn(function* () {
      yield* socket.transport(payload);
    });
    sim.settle();
    return payload;
  }

  function access(command, offset, value, size) {
    const word = Uint32Array.of(value);
    expect(send(new Payload(new Uint8Array(word.buffer, 0, size)).prepare(command, offset)).response).toBe("ok");
    return word[0];
  }

  return {
    sim,
    log,
    send,
    inputs: device.inputs.map((input) => input.addDriver()),
    read: (offset, size = 4) => access("read", offset, 0, size),
    write: (offset, value, size = 4) => void access("write", offset, value, size),
    peek(offset) {
      const word = new Uint32Array(1);
      socket.debug(new Payload(new Uint8Array(word.buffer)).prepare("read", offset));
      return word[0];
    },
    /** Runs up to a time, and what is due at it. */
    at(time) {
      sim.runUntil(time);
      sim.settle();
    },
    reset() {
      device.reset();
      sim.settle();
    },
    stableUntil: (offset) => device.stableUntil(offset),
    isIdle: () => sim.nextEventTime === Number.POSITIVE_INFINITY,
  };
}
