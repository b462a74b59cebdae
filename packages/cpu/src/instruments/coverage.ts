// Counts how often each instruction runs, by counting only where a straight run of them starts and ends. The count at an
// address is then the sum of all starts up to it, less all ends before it. Translated code adds once for a direct jump.
import { Outcome } from "../interpret/executor.ts";
import { Flow, type Instruction, NO_KEY } from "../state/instruction.ts";
import type { AddressRange } from "../state/layout.ts";
import { type Node, Role } from "../translate/analyse/graph.ts";
import { Local } from "../translate/convention.ts";
import type { Frame } from "../translate/emit/frame.ts";
import { W } from "../wasm/assembler.ts";
import { COVERAGE_BYTES } from "./plan.ts";
import { addressOfKey, isDirect, type Tool, type ToolParts } from "./tool.ts";

/** The offsets of what is kept for a halfword. */
const enum Field {
  /** Runs that start here, less those that have stopped just before. */
  Starts = 0,
  /** Jumps from here whose arrivals are among the `Starts`. */
  Jumps = 8,
  /** Jumps from here to the `Target`. With the target `SKIPS`, it counts how often the condition has failed instead. */
  Direct = 16,
  Target = 24,
}

const SKIPS = -1;
const NOWHERE = -1;

/** The offset in the table of an address's fields. */
function offsetIn(ranges: readonly AddressRange[], address: number): number {
  let before = 0;
  for (const { base, size } of ranges) {
    if ((address - base) >>> 0 < size) return ((before + address - base) >>> 1) * COVERAGE_BYTES;
    before += size;
  }
  return NOWHERE;
}

function countAt(words: Int32Array, offset: number): number {
  return (words[offset >>> 2] >>> 0) + 2 ** 32 * words[(offset >>> 2) + 1];
}

export class Coverage implements Tool {
  constructor(
    private readonly tool: ToolParts,
    private readonly ranges: readonly AddressRange[],
  ) {}

  enter(): void {
    this.add(this.tool.parts.cpu.pc, Field.Starts, 1);
  }

  leave(): void {
    this.add(this.tool.parts.cpu.pc, Field.Starts, -1);
  }

  after(insn: Instruction, outcome: Outcome): void {
    const { key, flow } = insn;
    // An instruction that has overwritten itself has lost its key.
    if (key === NO_KEY || this.placeOf(key) === NOWHERE) return;
    this.add(key, Field.Starts, 1);
    if (flow !== Flow.None && outcome !== Outcome.Skipped) this.add(key, Field.Jumps, 1);
    else this.add(insn.nextKey, Field.Starts, -1);
    if (flow === Flow.None && outcome === Outcome.Skipped && this.claim(key, SKIPS)) this.add(key, Field.Direct, 1);
  }

  emitStart(frame: Frame, node: Node): void {
    const insn = node.insn as Instruction;
    if (node.role !== Role.Execute || !node.isPredicated || !this.claim(insn.key, SKIPS)) return;
    // The interpreter runs an instruction that is left to it with its condition holding, and so adds nothing more.
    this.tool.emitter.emitCondition(frame, insn).op(W.Eqz).set(frame.spare);
    this.tool.tables.emitAdd(frame, this.placeOf(insn.key) + Field.Direct, () => frame.code.get(frame.spare));
  }

  emitEnd(frame: Frame, node: Node): void {
    const { key, nextKey, flow, likelyTarget } = node.insn as Instruction;
    const { code } = frame;
    const { tables } = this.tool;
    const one = (): unknown => code.int(1);
    const place = this.placeOf(key);
    if (node.role !== Role.Execute || flow === Flow.None) {
      // Code that is not counted may run straight on into code that is.
      if (place === NOWHERE && this.placeOf(nextKey) !== NOWHERE) tables.emitAdd(frame, this.placeOf(nextKey), one);
      return;
    }
    if (isDirect(node) && this.claim(key, addressOfKey(likelyTarget) | 0)) {
      tables.emitAdd(frame, place + Field.Direct, one);
      return;
    }
    if (place !== NOWHERE) tables.emitAdd(frame, place + Field.Jumps, one);
    if (isDirect(node) && this.placeOf(likelyTarget) !== NOWHERE)
      tables.emitAdd(frame, this.placeOf(likelyTarget), one);
    for (const { base, size } of isDirect(node) ? [] : this.ranges) {
      code.get(Local.Target).with(W.And, ~1).with(W.Sub, base).tee(frame.spare).with(W.LtU, size).if();
      tables.emitAdd(frame, this.placeOf(base), one, () => code.get(frame.spare).with(W.Mul, COVERAGE_BYTES / 2));
      code.end();
    }
  }

  private placeOf(key: number): number {
    const offset = offsetIn(this.ranges, addressOfKey(key));
    return offset === NOWHERE ? NOWHERE : this.tool.tables.at.coverage + offset;
  }

  private add(key: number, field: Field, amount: number): void {
    const place = this.placeOf(key);
    if (place !== NOWHERE) this.tool.tables.add(place + field, amount);
  }

  /** Returns whether the `Direct` count of a key is for this target. Code that has been replaced may have taken it. */
  private claim(key: number, target: number): boolean {
    const place = this.placeOf(key);
    if (place === NOWHERE || target === 0) return false;
    const { memory } = this.tool.tables;
    const at = (place + Field.Target) >>> 2;
    memory[at] ||= target;
    return memory[at] === target;
  }
}

/** What one core has run of a range of code. The arrays go by halfword, and mean something where an instruction starts. */
export interface CodeCounts {
  readonly base: number;
  /** How often it has been reached, how often it has jumped, and for any but a jump how often its condition has failed. */
  readonly runs: Float64Array;
  readonly jumps: Float64Array;
  readonly skips: Float64Array;
}

/** `words` is the table, of a core that is not running. */
export function readCoverage(words: Int32Array, ranges: readonly AddressRange[]): CodeCounts[] {
  const halfwords = (4 * words.length) / COVERAGE_BYTES;
  const [runs, jumps, skips] = [0, 0, 0].map(() => new Float64Array(halfwords));
  for (let index = 0; index < halfwords; index++) {
    const offset = index * COVERAGE_BYTES;
    const direct = countAt(words, offset + Field.Direct);
    const target = words[(offset + Field.Target) >>> 2];
    runs[index] += countAt(words, offset + Field.Starts);
    jumps[index] = countAt(words, offset + Field.Jumps);
    (target === SKIPS ? skips : jumps)[index] += direct;
    const arrival = direct === 0 || target === SKIPS ? NOWHERE : offsetIn(ranges, target >>> 0);
    if (arrival !== NOWHERE) runs[arrival / COVERAGE_BYTES] += direct;
  }
  let end = 0;
  return ranges.map(({ base, size }) => {
    const start = end;
    end += size / 2;
    for (let index = start, running = 0; index < end; index++) {
      running += runs[index];
      runs[index] = Math.max(running, 0);
      running -= jumps[index];
    }
    return {
      base,
      runs: runs.subarray(start, end),
      jumps: jumps.subarray(start, end),
      skips: skips.subarray(start, end),
    };
  });
}
