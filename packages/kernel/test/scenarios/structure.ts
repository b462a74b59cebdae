// Modules, ports, exports and the life-cycle callbacks.
import { Export, Fifo, In, Module, Out, Port, Signal } from "../../src/index.ts";
import { on, refuses } from "../support/log.ts";

export function hierarchyNames(sim, say) {
  const top = new Module(sim, "top");
  for (const name of ["left", "right"]) {
    const leaf = new Module(top, name);
    new Signal(leaf, "level", 0);
    leaf.thread("work", function* () {
      say(this.fullName, sim.currentProcess.fullName);
      const sleep = function* () {
        yield 1;
      };
      const child = sim.spawn(sleep, { name: "child" });
      say(this.fullName, child.fullName, child.parent.fullName);
      yield 2;
    });
  }
  for (const child of top.children) say("main", child.fullName, child.name);
  for (const path of ["top", "top.left.level", "top.right.work", "top.middle", "left"]) {
    say("main", sim.find(path)?.fullName ?? "none");
  }
  sim.run();
}

class Doubler extends Module {
  input = new In(this, "input");
  output = new Out(this, "output");
  constructor(parent, name) {
    super(parent, name);
    this.method("work", () => this.output.write(2 * this.input.read()), on(this.input));
    this.output.initialize(-1);
  }
}

class Quadrupler extends Module {
  input = new In(this, "input");
  output = new Out(this, "output");
  constructor(parent, name) {
    super(parent, name);
    const middle = new Signal(this, "middle", 0);
    const [first, second] = [new Doubler(this, "first"), new Doubler(this, "second")];
    first.input.bind(this.input);
    first.output.bind(middle);
    second.input.bind(middle);
    second.output.bind(this.output);
  }
}

export function portsThroughTheHierarchy(sim, say) {
  const [input, output] = [new Signal(sim, "input", 0), new Signal(sim, "output", 0)];
  const top = new Quadrupler(sim, "top");
  top.input.bind(input);
  top.output.bind(output);
  sim.spawnMethod(() => say("output", output.read()), { sensitive: [output] });
  sim.spawn(function* () {
    for (const value of [1, 1, 5]) {
      yield 1;
      input.write(value);
    }
  });
  sim.run();
}

export function exportsThroughTheHierarchy(sim, say) {
  const house = new Module(sim, "house");
  const box = new Module(house, "box");
  const letters = new Fifo(box, "letters", 1);
  const [outer, inner] = [new Export(house, "slot"), new Export(box, "slot")];
  const post = new Port(new Module(sim, "sender"), "post");
  inner.bind(letters);
  outer.bind(inner);
  post.bind(outer);
  sim.spawn(function* () {
    for (const letter of [7, 8, 9]) {
      yield* post.channel.write(letter);
      say("sent", letter);
    }
  });
  sim.spawn(function* () {
    for (;;) {
      say("received", yield* letters.read());
      yield 2;
    }
  });
  sim.run();
}

export function multiports(sim, say) {
  const watcher = (name) => {
    const module = new Module(sim, name);
    const inputs = new Port(module, "inputs", { min: 0, max: Number.POSITIVE_INFINITY });
    const work = () => {
      say(name, inputs.channels.length);
      for (const [index, signal] of inputs.channels.entries()) say(name, index, signal.read());
    };
    module.method("work", work, { sensitive: [inputs] });
    return inputs;
  };
  const [a, b, c] = ["a", "b", "c"].map((name) => new Signal(sim, name, 0));
  const three = watcher("three");
  watcher("none");
  for (const signal of [c, a, b]) three.bind(signal);
  sim.spawn(function* () {
    let value = 0;
    for (const signal of [a, b, c]) {
      yield 1;
      signal.write(++value);
    }
  });
  sim.run();
}

export function twoDriversBehindOnePort(sim, say) {
  const top = new Module(sim, "top");
  const output = new Out(top, "output");
  for (const name of ["first", "second"]) new Out(new Module(top, name), "output").bind(output);
  output.bind(new Signal(sim, "level", 0));
  const isRefused = refuses(() => sim.run());
  say("main", isRefused);
}

/** Says each stage of its life, and stops the simulation in the one named. */
class Staged extends Module {
  constructor(parent, name, say, stopsIn) {
    super(parent, name);
    this.say = say;
    this.stopsIn = stopsIn;
  }
  reach(stage) {
    this.say(this.fullName, stage);
    if (stage === this.stopsIn) this.simulation.stop();
  }
  beforeEndOfElaboration() {
    this.reach("before");
  }
  endOfElaboration() {
    this.reach("elaborated");
  }
  startOfSimulation() {
    this.reach("start");
  }
  endOfSimulation() {
    this.reach("end");
  }
}

class Grower extends Staged {
  beforeEndOfElaboration() {
    super.beforeEndOfElaboration();
    new Staged(this, "late", this.say);
  }
  endOfElaboration() {
    super.endOfElaboration();
    this.method("work", () => this.reach("process"));
  }
}

export function lifeCycleCallbacks(sim, say) {
  const top = new Grower(sim, "top", say);
  sim.runFor(5);
  top.reach("paused");
  sim.runFor(5);
  sim.stop();
  top.reach("stopped");
}

const stopIn = (stage) => (sim, say) => {
  new Staged(sim, "stopper", say, stage);
  new Staged(sim, "other", say);
  sim.spawnMethod(() => say("process"));
  sim.runFor(5);
  say("main", sim.status === "stopped");
};

export const stopBeforeEndOfElaboration = stopIn("before");
export const stopAtEndOfElaboration = stopIn("elaborated");
export const stopAtStartOfSimulation = stopIn("start");
