// Static prediction of the next sync point, after Wu, Wang, Fu and Tsay: the shortest path to one in a region's graph.
// They take shared accesses as known. Here an access is one unless it is proven private, and so is whatever follows a
// computed jump or leaves the region.
import {
  accessesMemory,
  type Forecast,
  type Instruction,
  Op,
  Operand,
  type Proviso,
  Reg,
} from "../../decode/instruction.ts";
import type { CodeCache } from "../../memory/code-cache.ts";
import type { AddressRange } from "../../memory/layout.ts";
import { isPredicated } from "./dataflow.ts";
import { type Graph, type Node, Role } from "./graph.ts";
import { displacementOf, follow, type Pointers, spanOf } from "./pointers.ts";

/** The nearest unexplored step is a true bound too, so the search may stop anywhere. */
const MAX_STEPS = 64;

/** A path from the start. Each register's origin is the register in which it started, or `Reg.Pc` for a constant. */
interface Path {
  readonly node: Node;
  readonly cycles: number;
  readonly pointers: Pointers<number>;
}

const AT_START: Pointers<number> = Array.from({ length: Reg.Pc }, (_, origin) => ({ origin, distance: 0 }));

function provisoFor(insn: Instruction, { cycles, pointers }: Path): Proviso | undefined {
  const base = insn.rn === Reg.Pc ? { origin: Reg.Pc, distance: insn.pcValue } : pointers[insn.rn];
  const displacement = displacementOf(insn);
  if (base === undefined || displacement === undefined) return undefined;
  const { end: bytes, alignment, writes } = spanOf(insn);
  return { cycles, register: base.origin, distance: base.distance + displacement, bytes, alignment, writes };
}

function pointersAfter(insn: Instruction, before: Pointers<number>, literal: number | undefined): Pointers<number> {
  const pointers = [...before];
  follow(insn, pointers);
  const constant = insn.op === Op.Mov && insn.operand === Operand.Imm ? insn.imm : literal;
  if (constant !== undefined && !isPredicated(insn) && insn.rd !== Reg.Pc) {
    pointers[insn.rd] = { origin: Reg.Pc, distance: constant };
  }
  return pointers;
}

/** Dijkstra's search. It counts no interlock, so the result holds in whatever state the pipeline is. */
export function forecastFrom(start: Node, literals: Graph["literals"], code: CodeCache): Forecast {
  const provisos: Proviso[] = [];
  const frontier: Path[] = [{ node: start, cycles: 0, pointers: AT_START }];
  const reach = (node: Node, cycles: number, pointers: Pointers<number>): void => {
    frontier.splice(frontier.findLastIndex((path) => path.cycles >= cycles) + 1, 0, { node, cycles, pointers });
  };
  for (let steps = 0; ; steps++) {
    const path = frontier.pop() as Path;
    const { node, cycles, pointers } = path;
    const insn = node.insn as Instruction;
    // MSR may let an interrupt in, and changes the registers' bank.
    const isPlain = node.role <= Role.Test && insn.op !== Op.Msr && insn.op < Op.Mcr;
    if (steps === MAX_STEPS || !(isPlain || node.role === Role.Returned)) return { cycles, provisos };
    if (node.role === Role.Returned) reach(node.successors[0], cycles, pointers);
    else if (node.role === Role.Test) {
      reach(node.successors[0], cycles + 1, pointers);
      reach(node.successors[1], cycles, pointers);
    } else {
      const literal = literals.get(insn);
      if (accessesMemory(insn.op) && literal === undefined) {
        const proviso = provisoFor(insn, path);
        if (proviso === undefined) return { cycles, provisos };
        provisos.push(proviso);
      }
      const after = pointersAfter(insn, pointers, literal === undefined ? undefined : code.wordAt(literal));
      reach(node.successors[0], cycles + (isPredicated(insn) ? 1 : insn.cycles), after);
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
  for (const { cycles, register, distance, bytes, alignment, writes } of forecast.provisos) {
    const offset = ((register === Reg.Pc ? 0 : registers[register]) + distance - ram.base) >>> 0;
    if (offset % alignment !== 0 || offset + bytes > ram.size || (writes && offset < codeLimit)) return cycles;
  }
  return forecast.cycles;
}
