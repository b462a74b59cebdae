// A Cortex-M's registers, as gdb numbers and names them.
import type { Debugging, DebugRegister } from "@tandemsim/cpu";
import { Reg } from "../decode/instruction.ts";
import { resetVectorIn } from "../firmware/vector-table.ts";
import { generalRegisters } from "../gdb-registers.ts";
import type { CortexMCore, SpecialRegister } from "./core.ts";
import type { Profile } from "./decode/instruction.ts";
import { freeRtosContext } from "./freertos-context.ts";
import { SINGLES } from "./words.ts";

function special(name: SpecialRegister, type?: string): DebugRegister<CortexMCore> {
  return { name, type, read: (core) => core.getSpecial(name), write: (core, value) => core.setSpecial(name, value) };
}

function double(_: unknown, number: number): DebugRegister<CortexMCore> {
  return {
    name: `d${number}`,
    type: "ieee_double",
    words: 2,
    read: (core, word = 0) => core.getSingle(2 * number + word),
    write: (core, value, word = 0) => core.setSingle(2 * number + word, value),
  };
}

const VTOR = 0xe000ed08;

function takeStackFromTable(core: CortexMCore): void {
  try {
    const table = Buffer.from(core.readMemory(core.peek(VTOR) as number, 16));
    if (resetVectorIn(table) !== undefined) core.setRegister(Reg.Sp, table.readUInt32LE());
  } catch (error) {
    // A program with no table has a VTOR of 0, where there may be no memory.
    if (!(error instanceof RangeError)) throw error;
  }
}

export function debuggingFor({ isMainline, hasDspAndFloat }: Profile): Debugging<CortexMCore> {
  const masks: SpecialRegister[] = isMainline ? ["primask", "basepri", "faultmask", "control"] : ["primask", "control"];
  const system = [special("msp", "data_ptr"), special("psp", "data_ptr"), ...masks.map((name) => special(name))];
  return {
    architecture: hasDspAndFloat ? "armv7e-m" : isMainline ? "armv7" : "armv6-m",
    afterReload: takeStackFromTable,
    freeRtosContext,
    features: [
      { name: "org.gnu.gdb.arm.m-profile", registers: [...generalRegisters(), special("xpsr")] },
      { name: "org.gnu.gdb.arm.m-system", registers: system },
      ...(hasDspAndFloat
        ? [
            {
              name: "org.gnu.gdb.arm.vfp",
              registers: [...Array.from({ length: SINGLES / 2 }, double), special("fpscr")],
            },
          ]
        : []),
    ],
  };
}
