import { Process, type ProcessOptions } from "../scheduler/process.ts";
import type { Thread, Wait } from "../scheduler/wait.ts";
import { Component } from "./component.ts";
import type { Parent } from "./object.ts";

/** Holds ports, channels, processes and other modules. */
export class Module extends Component {
  constructor(parent: Parent, name: string) {
    super(parent, name, "module");
  }

  /** The time, in ticks. */
  get now(): number {
    return this.simulation.now;
  }

  /** Adds a thread: a generator that yields what it waits for. Its `this` is the module. */
  thread(name: string, body: (this: this) => Thread<unknown>, options?: ProcessOptions): Process {
    return new Process(this, name, "thread", body, options);
  }

  /** Adds a method: a function that runs to its end each time that it is triggered. */
  method(name: string, body: (this: this) => void, options?: ProcessOptions): Process {
    return new Process(this, name, "method", body, options);
  }

  /** See `Simulation.nextTrigger`. */
  nextTrigger(wait?: Wait): void {
    this.simulation.nextTrigger(wait);
  }
}
