import { type Protection, Right } from "@tandemsim/cpu";
import { isNeverExecuted } from "../decode/decoder.ts";
import { MWord } from "../words.ts";
import type { MRegisters } from "./registers.ts";

export const MOST_REGIONS = (MWord.End - MWord.Regions) / 2;

export const enum MpuControl {
  Enabled = 1,
  InFaultHandlers = 2,
  HasBackground = 4,
}

const enum Attribute {
  Enabled = 1,
  NeverExecuted = 1 << 28,
}

/** The smallest region, and the smallest subregion. */
const GRANULE = 32;
const DATA = Right.Read | Right.Write;
/** By the field AP, for unprivileged and for privileged code. */
const RIGHTS = [
  [0, 0, Right.Read, DATA, 0, 0, Right.Read, Right.Read],
  [0, DATA, DATA, DATA, 0, Right.Read, Right.Read, Right.Read],
];

/** PMSAv7. Its registers are words of the state. */
export class Mpu implements Protection {
  constructor(
    private readonly cpu: MRegisters,
    readonly regions: number,
  ) {}

  restricts(): boolean {
    return (this.cpu.state[MWord.MpuControl] & MpuControl.Enabled) !== 0;
  }

  /** Whether it stands aside while the core has a negative priority, so that its answers change with that. */
  get dependsOnPriority(): boolean {
    return (
      (this.cpu.state[MWord.MpuControl] & (MpuControl.Enabled | MpuControl.InFaultHandlers)) === MpuControl.Enabled
    );
  }

  rightsTo(privilege: number, address: number, length: number): number {
    const isOff = !this.restricts() || (this.dependsOnPriority && this.cpu.executionPriority < 0);
    let rights = Right.All;
    for (let done = -(address & (GRANULE - 1)); done < length; done += GRANULE)
      rights &= isOff ? defaultRightsAt(address + done) : this.rightsAt(privilege, (address + done) | 0);
    return rights;
  }

  private rightsAt(privilege: number, address: number): number {
    const { state } = this.cpu;
    // The private peripheral bus has its own rules.
    if (address >>> 20 === 0xe00) return DATA;
    for (let region = this.regions - 1; region >= 0; region--) {
      const [base, attributes] = [state[MWord.Regions + 2 * region], state[MWord.Regions + 2 * region + 1]];
      const highestBit = (attributes >> 1) & 31;
      if ((attributes & Attribute.Enabled) === 0 || highestBit < 4 || (address ^ base) >>> highestBit > 1) continue;
      if (highestBit >= 7 && (attributes >> (8 + ((address >>> (highestBit - 2)) & 7))) & 1) continue;
      const rights = RIGHTS[privilege][(attributes >> 24) & 7];
      return rights === 0 || attributes & Attribute.NeverExecuted || address >>> 29 === 7
        ? rights
        : rights | Right.Execute;
    }
    return privilege !== 0 && state[MWord.MpuControl] & MpuControl.HasBackground ? defaultRightsAt(address) : 0;
  }
}

function defaultRightsAt(address: number): number {
  return isNeverExecuted(address) ? DATA : Right.All;
}
