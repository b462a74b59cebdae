// Follows undefined bits through registers. An instruction's meaning is not written down a second time for this: it is
// tried with other values in those bits, and the bits of its results that vary are undefined in turn.
import { DataAbort } from "../../memory/address-space.ts";
import type { Instruction } from "../../state/instruction.ts";
import type { Summary } from "../../translate/analyse/summary.ts";
import { Word } from "../plan.ts";
import type { ToolParts } from "../tool.ts";

/** The words of the state that a computation may change. */
const CHANGEABLE = 32;
const PATTERNS = [0, -1, 0x55555555, ~0x55555555, 0x7fffffff, 1 << 31, 0x2f6b1c93, 1];
const FLAG_STATES = 16;

function localsIn(mask: number): number[] {
  const locals: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) locals.push(31 - Math.clz32(rest & -rest));
  return locals;
}

/** ARM code tests for zero by adding a value to its negation, or to its neighbour, with the carry. The two then vary together. */
function tieOf(first: number, second: number): ((value: number) => number) | undefined {
  if (first !== 0 && ((first + second) | 0) === 0) return (value) => -value;
  const distance = (second - first) | 0;
  return Math.abs(distance) === 1 ? (value) => value + distance : undefined;
}

export class Taint {
  /** After `propagate`, the undefined bits of each local that the instruction writes. */
  readonly results = new Int32Array(CHANGEABLE);
  /** The locals that can have any. */
  readonly tracked: number;

  private readonly words: Int32Array;
  private readonly saved = new Int32Array(CHANGEABLE);
  private readonly flagLocals: number;

  constructor(private readonly tool: ToolParts) {
    const { flags, stackPointer } = tool.introspection;
    this.words = tool.tables.words;
    this.flagLocals = flags?.locals ?? 0;
    const forFlags = flags?.bitsByLocal.reduce((mask, [local]) => mask | (1 << local), 0) ?? 0;
    this.tracked = (~this.flagLocals | forFlags) & ~(1 << stackPointer);
  }

  /** The locals that have undefined bits. */
  get mask(): number {
    return this.words[Word.Tainted];
  }

  get(local: number): number {
    return (this.mask >> local) & 1 ? this.words[Word.Shadows + local] : 0;
  }

  set(local: number, bits: number): void {
    this.words[Word.Shadows + local] = bits;
    if (bits === 0) this.clear(1 << local);
    else this.words[Word.Tainted] |= (1 << local) & this.tracked;
  }

  clear(locals: number): void {
    this.words[Word.Tainted] &= ~locals;
  }

  /** Whether undefined bits can change whether its condition holds. */
  decides(insn: Instruction, summary: Summary): boolean {
    const { executor } = this.tool;
    const { passes } = executor.inspect(insn);
    let decides = false;
    this.tryAll(summary.tests as number, summary, () => {
      decides ||= executor.inspect(insn).passes !== passes;
    });
    return decides;
  }

  /** For a computation. It leaves the core as it was. */
  propagate(insn: Instruction, summary: Summary): void {
    const { results, flagLocals } = this;
    const { parts, executor, introspection } = this.tool;
    const { cpu } = parts;
    const { flags } = introspection;
    const { reads, writes, tests } = summary;
    const outputs = localsIn(writes & ~flagLocals);
    let first: number[] | undefined;
    let [firstFlags, variedFlags] = [0, 0];
    results.fill(0);
    // A flag that an instruction leaves alone comes out as it went in.
    const inputs = reads | (tests === undefined ? 0 : tests | writes) | (writes & flagLocals ? flagLocals : 0);
    this.tryAll(inputs, summary, () => {
      try {
        executor.execute(insn);
      } catch (thrown) {
        if (thrown instanceof DataAbort) return undefined;
        throw thrown;
      }
      if (first === undefined) [first, firstFlags] = [outputs.map((local) => cpu.state[local]), flags?.get(cpu) ?? 0];
      for (const [index, local] of outputs.entries()) results[local] |= cpu.state[local] ^ first[index];
      variedFlags |= (flags?.get(cpu) ?? 0) ^ firstFlags;
      return first[0];
    });
    for (const [local, bits] of flags?.bitsByLocal ?? []) results[local] = variedFlags & bits;
  }

  /** Calls `trial` with the true values of some locals, and then with others. It may return the result that it has found. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a trial with no result needs no return statement
  private tryAll(inputs: number, { reads, comparand = 0 }: Summary, trial: () => number | void): void {
    const { saved, flagLocals } = this;
    const { parts, introspection } = this.tool;
    const { cpu, space } = parts;
    const { state } = cpu;
    const { flags } = introspection;
    const { waited } = space;
    const registers = localsIn(inputs & ~flagLocals);
    const varied = registers.filter((local) => this.get(local) !== 0);
    const trueFlags = flags?.get(cpu) ?? 0;
    const freeFlags = localsIn(inputs & flagLocals).reduce((bits, local) => bits | this.get(local), 0);
    const restore = (): void => {
      state.set(saved);
      flags?.set(cpu, trueFlags);
    };
    saved.set(state.subarray(0, CHANGEABLE));
    const result = trial() ?? 0;
    // The further values make an operand equal to another, or the result zero, which no fixed pattern would.
    const values = [...PATTERNS, comparand, ...registers.map((local) => saved[local])];
    for (const local of varied) values.push(~saved[local], saved[local] - result, saved[local] ^ result);
    const rounds = varied.length > 1 ? 2 * values.length : values.length;
    const tie = varied.length === 2 && reads & flagLocals ? tieOf(saved[varied[0]], saved[varied[1]]) : undefined;
    for (let round = 0; round < Math.max(rounds, freeFlags === 0 ? 0 : FLAG_STATES); round++) {
      restore();
      for (const [index, local] of varied.entries()) {
        const value = values[round % values.length] ^ (round >= values.length && index % 2 === 1 ? -1 : 0);
        state[local] = (saved[local] & ~this.get(local)) | (value & this.get(local));
      }
      if (tie !== undefined) state[varied[1]] = tie(state[varied[0]]);
      flags?.set(cpu, (trueFlags & ~freeFlags) | (round & freeFlags));
      trial();
    }
    restore();
    space.waited = waited;
  }
}
