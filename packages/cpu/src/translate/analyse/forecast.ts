// Static prediction of the next sync point, after Wu, Wang, Fu and Tsay: the shortest path to one in a region's graph.
// They take shared accesses as known. Here an access is one unless it is proven private, and so is whatever follows a
// computed jump or leaves the region.

import type { CodeCache } from "../../memory/code-cache.ts";
import { type Forecast, type Guard, type Instruction, NO_BASE } from "../../state/instruction.ts";
import type { AddressRange } from "../../state/layout.ts";
import { type Graph, type Node, Role } from "./graph.ts";
import { follow, type Pointer, type Pointers } from "./spans.ts";
import { type AccessShape, Bailouts } from "./summary.ts";

/** The nearest unexplored step is a true bound too, so the search may stop anywhere. */
const MAX_STEPS = 64;

/** A path from the start. Each local's origin is the local in which it started, or `NO_BASE` for a constant. */
interface Path {
  readonly node: Node;
  readonly cycles: number;
  readonly pointers: Pointers<number>;
}

const AT_START: Pointers<number> = Array.from({ length: 32 }, (_, origin) => ({ origin, distance: 0 }));
const ZERO: Pointer<number> = { origin: NO_BASE, distance: 0 };

function guardFor(
  { base, displacement, bytes, size, writes }: AccessShape,
  { cycles, pointers }: Path,
): Guard | undefined {
  const pointer = base === NO_BASE ? ZERO : pointers[base];
  if (pointer === undefined || displacement === undefined) return undefined;
  return {
    cycles,
    register: pointer.origin,
    distance: pointer.distance + displacement,
    bytes,
    alignment: size,
    writes,
  };
}

/** Dijkstra's search. It counts no interlock, so the result holds in whatever state the pipeline is. */
export function forecastFrom(start: Node, literals: Graph["literals"], code: CodeCache): Forecast {
  const guards: Guard[] = [];
  const frontier: Path[] = [{ node: start, cycles: 0, pointers: AT_START }];
  const reach = (node: Node, cycles: number, pointers: Pointers<number>): void => {
    frontier.splice(frontier.findLastIndex((path) => path.cycles >= cycles) + 1, 0, { node, cycles, pointers });
  };
  for (let steps = 0; ; steps++) {
    const path = frontier.pop() as Path;
    const { node, cycles, pointers } = path;
    const insn = node.insn as Instruction;
    const { access, bailouts = Bailouts.Never, literal: loaded } = node.summary;
    // Whatever the interpreter may take over could let an interrupt in, or change the meaning of the registers.
    const isPlain = node.role <= Role.Test && bailouts === Bailouts.Never && insn.sharedRam < 0;
    if (steps === MAX_STEPS || !(isPlain || node.role === Role.Returned)) return { cycles, guards };
    if (node.role === Role.Returned) reach(node.successors[0], cycles, pointers);
    else if (node.role === Role.Test) {
      reach(node.successors[0], cycles + insn.skippedCycles, pointers);
      reach(node.successors[1], cycles, pointers);
    } else {
      const literal = literals.get(insn);
      if (access !== undefined && literal === undefined) {
        const guard = guardFor(access, path);
        if (guard === undefined) return { cycles, guards };
        guards.push(guard);
      }
      const after = [...pointers];
      follow(node, after, ZERO);
      if (literal !== undefined && !node.isPredicated)
        after[loaded as number] = { ...ZERO, distance: code.wordAt(literal) };
      reach(node.successors[0], cycles + (node.isPredicated ? insn.skippedCycles : insn.cycles), after);
    }
  }
}

/** The cycles that a forecast promises with these registers. A store among the code could change the path itself. */
export function evaluateForecast(
  forecast: Forecast,
  registers: Int32Array,
  ram: AddressRange,
  codeLimit: number,
): number {
  for (const { cycles, register, distance, bytes, alignment, writes } of forecast.guards) {
    const offset = ((register === NO_BASE ? 0 : registers[register]) + distance - ram.base) >>> 0;
    if (offset % alignment !== 0 || offset + bytes > ram.size || (writes && offset < codeLimit)) return cycles;
  }
  return forecast.cycles;
}
