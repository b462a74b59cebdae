// Static sensitivity to the events of ports that are not bound yet.
import { Fifo, FifoIn, FifoOut, Module, Port, Signal } from "../../src/index.ts";
import { on } from "../support/log.ts";

export function fifoPortsFindTheirEvents(sim, say) {
  const top = new Module(sim, "top");
  const [input, output] = [new FifoIn(top, "in"), new FifoOut(top, "out")];
  top.method("written", () => say("written"), on(input.dataWritten));
  top.method("read", () => say("read"), on(output.dataRead));
  top.thread("produce", function* () {
    for (let item = 0; item < 5; item++) yield* output.write(item);
    yield 20;
    say("producer", output.free, output.tryWrite(9));
  });
  top.thread("consume", function* () {
    for (let i = 0; i < 5; i++) {
      yield 3;
      say("consumer", yield* input.read());
    }
    yield input.dataWritten;
    say("consumer", input.available, input.tryRead());
  });
  const [outer, fifo] = [new FifoIn(sim, "outer"), new Fifo(sim, "fifo", 2)];
  input.bind(outer);
  outer.bind(fifo);
  output.bind(fifo);
  sim.run();
}

export function aFinderStandsForEachChannel(sim, say) {
  const top = new Module(sim, "top");
  const lines = new Port(top, "lines", { max: Number.POSITIVE_INFINITY });
  const rising = () => on(lines.eventOfChannel((line) => line.posedge));
  top.method("early", () => say("early"), rising());
  top.endOfElaboration = () => top.method("late", () => say("late"), rising());
  const signals = ["a", "b"].map((name) => new Signal(sim, name, false));
  for (const signal of signals) lines.bind(signal);
  sim.spawn(function* () {
    for (const level of [true, false, true]) {
      for (const signal of signals) {
        signal.write(level);
        yield 1;
      }
    }
  });
  sim.run();
}
