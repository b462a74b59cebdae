import { InitiatorSocket, Payload, Simulation, TargetSocket } from "@tandemsim/kernel";
import { expect, test } from "vitest";
import { CustomBus } from "./custom-bus.ts";
import type { InterconnectType } from "./interconnect-type.ts";

const wire: InterconnectType = { api: 1, name: "wire", create: () => ({ transport: ({ deliver }) => deliver() }) };

/** The latency of one read, from a target that is mapped with 3 cycles of 10 ticks and annotates a delay. */
function latencyWith(delay: unknown): number {
  const sim = new Simulation();
  const bus = new CustomBus(sim, "bus", wire, { cycle: 10 });
  const transport = (payload: Payload): number => {
    payload.response = "ok";
    return delay as number;
  };
  bus.map(new TargetSocket(sim, "ram", { transport }), { name: "ram", base: 0, size: 4, latency: 3 });
  const socket = new InitiatorSocket(sim, "cpu");
  bus.attach(socket);
  sim.spawn(function* () {
    yield* socket.transport(new Payload(4).prepare("read", 0));
  });
  sim.run();
  return bus.result().targets[0].maxLatency;
}

test("a target's annotated delay adds to its latency", () => {
  expect(latencyWith(20)).toBe(1 + 3 + 2);
});

test.each([-20, Number.NaN, 0.5])("an annotated delay of %s fails the run, and names the target", (delay) => {
  expect(() => latencyWith(delay)).toThrow(`ram failed in the read of 0x00000000 (ram) by cpu from cycle 0: it must`);
});
