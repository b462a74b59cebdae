import { DataflowError } from "../errors.ts";
import type { System } from "../system/system.ts";
import { armPlatform } from "./arm-platform.ts";
import { type GenerateOptions, TARGETS } from "./options.ts";
import { verilogPlatform } from "./verilog-platform.ts";

/** The sources of a multiprocessor that simulates a system, by file name. Throws `DataflowError`. */
export function generatePlatform(system: System, options: GenerateOptions = {}): Record<string, string> {
  const { target = "arm", ram, picorv32 } = options;
  if (!TARGETS.includes(target)) throw new DataflowError(`a target is ${TARGETS.join(" or ")}, not "${target}"`);
  if (target === "verilog") return verilogPlatform(system, options);
  if ((ram ?? picorv32) !== undefined)
    throw new DataflowError("a size of RAM and PicoRV32's source are for the target verilog");
  return armPlatform(system, options);
}
