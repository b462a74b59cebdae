import { Outcome } from "./interpret/executor.ts";
import type { CoreParts } from "./parts.ts";
import type { SemihostGuest } from "./semihost/guest.ts";
import type { Semihost } from "./semihost/semihost.ts";

/** The host acts for the guest here, so it may not write what the guest may not. */
function guestOf({ cpu, space }: CoreParts): SemihostGuest {
  return {
    cycles: cpu.cycles,
    readMemory: (address, length) => space.copyOut(address >>> 0, length),
    writeMemory: (address, bytes) => {
      if (space.isReadOnly(address, bytes.length)) throw new RangeError("the memory is read-only");
      space.copyIn(address >>> 0, bytes);
    },
  };
}

/** Serves a semihosting call at the core's turn. `operation` and `parameter` are the words of the state that hold those. */
export function callHost(
  parts: CoreParts,
  run: { exitCode: number | undefined },
  semihost: Semihost,
  operation: number,
  parameter: number,
): Outcome {
  const { cpu, space, transaction } = parts;
  if (cpu.cycles >= space.horizon && !space.isGranted) return Outcome.BlockedOnHost;
  // The host takes no rights to the guest's memory.
  if (transaction?.demandQuiet() === false) return Outcome.BlockedOnHost;
  const result = semihost.call(cpu.state[operation] >>> 0, cpu.state[parameter] >>> 0, guestOf(parts));
  if (result.kind === "wait") return Outcome.NeedsInput;
  if (result.kind === "exit") run.exitCode = result.code;
  else cpu.state[operation] = result.value;
  return Outcome.NextAndCheck;
}

export function print({ cpu, space }: CoreParts, semihost: Semihost, bytes: Uint8Array): Outcome {
  if (cpu.cycles >= space.horizon && !space.isGranted) return Outcome.BlockedOnHost;
  semihost.print(bytes);
  return Outcome.Next;
}
