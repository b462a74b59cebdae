import { KernelError } from "../errors.ts";
import { SimObject } from "../hierarchy.ts";
import { Process, type ProcessOptions } from "../scheduler/process.ts";
import type { Thread, Trigger, Wait } from "../scheduler/wait.ts";
import type { Parent, Simulation } from "../simulation.ts";

/** A fixed part of a model. It is made during elaboration, and hears of each stage of the simulation's life. */
export abstract class Component extends SimObject<Simulation> {
  constructor(parent: Parent, name: string | undefined, stem?: string) {
    super(parent, name, stem);
    if (!this.simulation.isOpen) {
      parent.disown(this);
      throw new KernelError(`${this.fullName} cannot be made once elaboration has ended`);
    }
    this.simulation.components.push(this);
  }

  /** The last chance to add parts and bind ports. */
  beforeEndOfElaboration(): void {}

  /** Every port is bound, and can be used. */
  endOfElaboration(): void {}

  startOfSimulation(): void {}

  /** Called once the simulation has been stopped. */
  endOfSimulation(): void {}
}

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
  thread(name: string, body: (this: this) => Thread<unknown>, options?: ProcessOptions): Process<Simulation> {
    return new Process(this, name, "thread", body, options);
  }

  /** Adds a thread that first runs at a clock's edge, and waits only for that edge: with `yield` or `yield cycles(n)`. */
  clockedThread(
    name: string,
    body: (this: this) => Thread<unknown>,
    options: { edge: Trigger } & Pick<ProcessOptions, "resets">,
  ): Process<Simulation> {
    if (options?.edge === undefined) {
      throw new KernelError(
        `the clocked thread ${this.fullName}.${name} needs an edge, such as { edge: clock.posedge }`,
      );
    }
    const { edge, resets } = options;
    const process = this.thread(name, body, { sensitive: [edge], initialize: false, resets });
    process.isClocked = true;
    return process;
  }

  /** Adds a method: a function that runs to its end each time that it is triggered. */
  method(name: string, body: (this: this) => void, options?: ProcessOptions): Process<Simulation> {
    return new Process(this, name, "method", body, options);
  }

  /** See `Simulation.nextTrigger`. */
  nextTrigger(wait?: Wait): void {
    this.simulation.nextTrigger(wait);
  }
}
