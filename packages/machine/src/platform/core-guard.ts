// Puts the name of a core type's module on whatever its code throws, which would otherwise pass for our own fault.
import type { CoreInstance, CoreType } from "@tandemsim/cpu";
import { describeThrown, PlatformError } from "@tandemsim/model-file";

const REQUIRED = ["load", "run", "step", "approach", "fingerprint", "setPin", "readMemory", "writeMemory"];
/** `restore` and the accesses to memory are left out, since their callers expect errors. */
const GUARDED = [
  "load",
  "run",
  "step",
  "approach",
  "fingerprint",
  "save",
  "suspend",
  "resume",
  "checkpoint",
  "rollBack",
  "begin",
  "replay",
];
const FOR_THE_USER = ["GuestFault", "ElfError", "SimulationError", "PlatformError"];

export function guardCoreType(type: CoreType, file: string): CoreType {
  const failure = (what: string, cause?: unknown): Error =>
    new PlatformError(`the core type "${type.name}" of ${file} ${what}`, { cause });
  const guard = <Args extends unknown[], Result>(owner: object, call: (...args: Args) => Result, name: string) => {
    return (...args: Args): Result => {
      try {
        return call.apply(owner, args);
      } catch (error) {
        if (FOR_THE_USER.includes((error as Error)?.name)) throw error;
        throw failure(`failed in ${name}: ${describeThrown(error)}`, error);
      }
    };
  };
  const { tracing } = type;
  return Object.assign(Object.create(type), {
    footprint(ramSize: number): number {
      const bytes = guard(type, type.footprint, "footprint")(ramSize);
      if (Number.isSafeInteger(bytes) && bytes >= 0) return bytes;
      throw failure(`gives ${bytes} as its footprint, which is no number of bytes`);
    },
    create(options: Parameters<CoreType["create"]>[0]): CoreInstance {
      const core = guard(type, type.create, "create")(options);
      const method = (name: string): (() => unknown) => Reflect.get(Object(core), name);
      const missing = REQUIRED.find((name) => typeof method(name) !== "function");
      if (missing) throw failure(`has created a core with no method "${missing}"`);
      for (const name of GUARDED) if (method(name)) Reflect.set(core, name, guard(core, method(name), name));
      return core;
    },
    tracing: tracing && { ...tracing, disassemble: guard(tracing, tracing.disassemble, "disassemble") },
  });
}
