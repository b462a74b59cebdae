import { type CoreType, defineCoreType, type Tracing } from "@tandemsim/cpu";
import { ArmCore, type ArmCoreOptions } from "./arm-core.ts";
import { Reg } from "./decode/instruction.ts";
import { disassemble } from "./disassemble/disassemble.ts";
import { ARM_FIRMWARE } from "./firmware/suitability.ts";
import { ARMV5 } from "./front-end.ts";
import { ARM_DEBUGGING } from "./gdb-registers.ts";
import { ARM_UNWINDING } from "./unwind/arm926.ts";

/** The top five bits of the first half of a Thumb call. */
const CALL_PREFIX = 0b11110;

const ARM_TRACING: Tracing<ArmCore> = {
  disassemble({ address, word, length }, symbols, previous = 0) {
    // The second half of a Thumb call is shown with its target, which takes the first half too.
    const isPaired = length === 2 && previous >>> 11 === CALL_PREFIX;
    const pair = isPaired ? disassemble(address - 2, previous | (word << 16), true, symbols) : undefined;
    return (pair?.size === 4 ? pair : disassemble(address, word, length === 2, symbols)).text.replace("\t", " ");
  },
  returnAddress: (core) => (core.getRegister(Reg.Lr) & ~1) >>> 0,
};

export const arm926: CoreType<ArmCore> = defineCoreType(ARMV5, {
  name: "arm926",
  create: (options) => new ArmCore(options as ArmCoreOptions),
  firmware: ARM_FIRMWARE,
  debugging: ARM_DEBUGGING,
  tracing: ARM_TRACING,
  unwinding: ARM_UNWINDING,
});
