import { KernelError } from "../errors.ts";
import { type Parent, SimObject } from "./object.ts";

/** A fixed part of a model. It is made during elaboration, and hears of each stage of the simulation's life. */
export abstract class Component extends SimObject {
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
