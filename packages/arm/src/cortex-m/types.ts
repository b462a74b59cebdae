import { type CoreType, defineCoreType } from "@tandemsim/cpu";
import { Reg } from "../decode/instruction.ts";
import { completeConfiguration } from "./configuration.ts";
import { CortexMCore, type CortexMModel, type CortexMOptions, INSTRUCTION_SETS, PROFILES } from "./core.ts";
import { disassembleCortexM } from "./disassemble/disassemble.ts";
import { firmwareFor, hasSev, modelFor } from "./firmware.ts";
import { debuggingFor } from "./gdb-registers.ts";
import { namesOfInputs } from "./inputs.ts";

function typeOf(model: CortexMModel): CoreType<CortexMCore> {
  return defineCoreType<CortexMCore>(INSTRUCTION_SETS[model], {
    name: model,
    create: (options) => new CortexMCore(model, options as CortexMOptions),
    firmware: firmwareFor(model),
    reserves: PROFILES[model].isMainline,
    pinsWith: (given) => namesOfInputs(completeConfiguration(PROFILES[model], given).interrupts),
    signalsEvents: hasSev,
    debugging: debuggingFor(PROFILES[model]),
    tracing: {
      disassemble: (instruction, symbols) =>
        disassembleCortexM(instruction, PROFILES[model], symbols).text.replace("\t", " "),
      returnAddress: (core) => (core.getRegister(Reg.Lr) & ~1) >>> 0,
    },
  });
}

export const cortexM0 = typeOf("cortex-m0");
export const cortexM3 = typeOf("cortex-m3");
export const cortexM4f = typeOf("cortex-m4f");

/** The type for the bytes of an ELF file, from its build attributes. Undefined if it is not for the M profile. */
export function cortexMFor(elf: Uint8Array): CoreType<CortexMCore> | undefined {
  const model = modelFor(elf);
  return [cortexM0, cortexM3, cortexM4f].find(({ name }) => name === model);
}
