// A model that writes a value change dump.
import { Clock, Signal, VcdWriter } from "../../src/index.ts";
import { on } from "../support/log.ts";

export function traced(sim, file) {
  const clock = new Clock(sim, "clock", 10, { duty: 0.3, start: 2 });
  const [count, glitch, level] = ["count", "glitch", "level"].map((name) => new Signal(sim, name, 0));
  const wide = new Signal(sim, "wide", 1n);
  sim.spawnMethod(() => {
    count.write(count.read() < 3 ? count.read() + 1 : -3);
    level.write(level.read() - 0.375);
    wide.write(BigInt.asUintN(64, wide.read() * 1000003n));
  }, on(clock.posedge));
  sim.spawn(function* () {
    for (let i = 0; i < 4; i++) {
      yield 7;
      glitch.write(99);
      yield 0;
      glitch.write(i >> 1);
    }
  });
  const writer = new VcdWriter(sim, file);
  for (const signal of [clock, count, glitch, wide]) writer.trace(signal);
  writer.trace(level, { width: "real" });
  sim.runFor(100);
  writer.close();
}
