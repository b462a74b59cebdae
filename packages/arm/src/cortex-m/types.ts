import { type CoreType, defineCoreType } from "@tandemsim/cpu";
import { Reg } from "../decode/instruction.ts";
import type { CortexMModel } from "../firmware/cortex-m-model.ts";
import { completeConfiguration } from "./configuration.ts";
import { CortexMCore, type CortexMOptions, INSTRUCTION_SETS, PROFILES } from "./core.ts";
import { disassembleCortexM } from "./disassemble/disassemble.ts";
import { firmwareFor, hasSev } from "./firmware.ts";
import { debuggingFor } from "./gdb-registers.ts";
import { namesOfInputs } from "./inputs.ts";
import { unwindingFor } from "./unwinding.ts";

function typeOf(model: CortexMModel): CoreType<CortexMCore> {
  return defineCoreType<CortexMCore>(INSTRUCTION_SETS[model], {
    name: model,
    create: (options) => new CortexMCore(model, options as CortexMOptions),
    firmware: firmwareFor(model),
    reserves: PROFILES[model].isMainline,
    pinsWith: (given) => namesOfInputs(completeConfiguration(PROFILES[model], given).interrupts),
    signalsEvents: hasSev,
    debugging: debuggingFor(PROFILES[model]),
    unwinding: unwindingFor(PROFILES[model]),
    tracing: {
      disassemble: (instruction, symbols) =>
        disassembleCortexM(instruction, PROFILES[model], symbols).text.replace("\t", " "),
      returnAddress: (core) => (core.getRegister(Reg.Lr) & ~1) >>> 0,
    },
  });
}

export const CORTEX_M: Readonly<Record<CortexMModel, CoreType<CortexMCore>>> = {
  "cortex-m0": typeOf("cortex-m0"),
  "cortex-m3": typeOf("cortex-m3"),
  "cortex-m4f": typeOf("cortex-m4f"),
};
