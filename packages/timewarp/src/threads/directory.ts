import { TimeWarpError } from "../model.ts";
import type { ThreadSpec } from "./spec.ts";

export interface Address {
  readonly name: string;
  /** The logical process of its processor, or its own. */
  readonly unit: number;
  readonly index: number;
  readonly isHardware: boolean;
  readonly inputs: ReadonlyMap<string, number>;
}

/** Where each thread is, by name. */
export class Directory {
  private readonly addresses = new Map<string, Address>();

  add({ name, inputs = {} }: ThreadSpec, unit: number, index: number, isHardware: boolean): void {
    if (this.addresses.has(name)) throw new TimeWarpError(`there are two threads "${name}"`);
    this.addresses.set(name, {
      name,
      unit,
      index,
      isHardware,
      inputs: new Map(Object.keys(inputs).map((key, at) => [key, at])),
    });
  }

  find(name: string): Address {
    const address = this.addresses.get(name);
    if (address === undefined) throw new TimeWarpError(`there is no thread "${name}"`);
    return address;
  }

  findSoftware(name: string): Address {
    const address = this.find(name);
    if (address.isHardware)
      throw new TimeWarpError(`"${name}" is in hardware, and takes no interrupt or resume signal`);
    return address;
  }
}

export function inputOf({ name, inputs }: Address, input: string): number {
  const index = inputs.get(input);
  if (index === undefined) throw new TimeWarpError(`the thread "${name}" has no input "${input}"`);
  return index;
}
