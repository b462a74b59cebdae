// What a user of a main memory is unlikely to have meant.
import type { AddressRange, CoreType, MainMemoryShape } from "@tandemsim/cpu";
import { parseFirmware } from "../platform/firmware.ts";
import { overlap } from "../platform/memory.ts";
import type { CoreSpec } from "../platform/platform.ts";
import { span } from "../platform/rules.ts";

/** A core that runs in main memory, with the contents of its firmware file. */
export interface Member {
  readonly core: CoreSpec;
  readonly type: CoreType;
  readonly bytes: Uint8Array;
}

interface Piece extends AddressRange {
  readonly core: CoreSpec;
  readonly data: Uint8Array;
}

/** The range that two pieces have in common, if their bytes differ in it. */
function clash(first: Piece, second: Piece): AddressRange | undefined {
  const base = Math.max(first.base, second.base);
  const end = Math.min(first.base + first.size, second.base + second.size);
  if (end <= base) return undefined;
  const [one, other] = [first, second].map((piece) => piece.data.subarray(base - piece.base, end - piece.base));
  return Buffer.compare(one, other) === 0 ? undefined : { base, size: end - base };
}

/** Programs that were linked for RAM of their own all start at one address. Only the first such clash is named. */
function overwrittenFirmware(memory: AddressRange, members: readonly Member[]): string[] {
  const distinct = new Map(members.map((each) => [JSON.stringify([each.core.firmware, each.core.loadAddress]), each]));
  if (distinct.size < 2) return [];
  const earlier: Piece[] = [];
  // The images are loaded in the order of the cores, so each counts at its last core.
  for (const { core, type, bytes } of [...distinct.values()].sort((a, b) => members.indexOf(a) - members.indexOf(b))) {
    const pieces = parseFirmware(bytes, core, type)
      .segments.map(({ address, data }): Piece => ({ core, data, base: address, size: data.length }))
      .filter((piece) => overlap(piece, memory));
    for (const piece of pieces) {
      for (const other of earlier) {
        const range = clash(piece, other);
        if (range === undefined) continue;
        return [
          `the firmware of ${core.name} overwrites that of ${other.core.name} in the main memory, at ${span(range)}; ` +
            'link them for different addresses, or give one a "ram"',
        ];
      }
    }
    for (const piece of pieces) earlier.push(piece);
  }
  return [];
}

/** `wantsToSpeculate` says whether the run's options let cores run ahead. */
export function memoryWarnings(
  memory: MainMemoryShape,
  members: readonly Member[],
  wantsToSpeculate: boolean,
): string[] {
  const warnings = overwrittenFirmware(memory, members);
  if (wantsToSpeculate && !memory.speculates && !memory.hasCaches && members.length > 0) {
    warnings.push(
      "the main memory is too large for its cores to run ahead in it, which makes this run far slower; " +
        "give it a smaller size, or fewer cores",
    );
  }
  return warnings;
}
