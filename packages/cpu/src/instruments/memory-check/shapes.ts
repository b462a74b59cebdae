// What both engines must agree on about an instruction, in a check of memory.
import { contextOf, Flow, type Instruction, NO_BASE } from "../../state/instruction.ts";
import { Nature, NO_LOCAL } from "../../state/introspection.ts";
import type { Summary } from "../../translate/analyse/summary.ts";
import { addressOfKey, type ToolParts } from "../tool.ts";
import { NULL_REACH } from "./null-page.ts";

/** These read a word at a time, and so look past the end of a string, and branch on what they find there. */
const STRING_FUNCTIONS =
  /^_*(st[rp]n?(cpy|cat|cmp|len|chr|chrnul|casecmp)|strrchr|strl(cpy|cat)|strstr|(raw)?memr?chr|memcmp|memccpy|bcmp)$/;
/** In halfwords, how far back an instruction's neighbours are looked at. */
const LOOK_BACK = 16;

export interface Shape {
  readonly summary: Summary;
  readonly nature: Nature;
  /** The locals whose undefined bits matter to it. Those that it only stores are not among them. */
  readonly uses: number;
  /** For a load or a store, what it moves. An atomic update is neither. */
  readonly moved: readonly number[];
  readonly isSigned: boolean;
  /** Whether it is a load from a place that the code itself gives, and that the loader has filled or a vector names. */
  readonly isLiteral: boolean;
  /** Whether it is a load for which any defined byte will do, and which may pass the end of a block. */
  readonly isLenient: boolean;
}

export function maskOf(locals: readonly number[]): number {
  return locals.reduce((mask, local) => (local === NO_LOCAL ? mask : mask | (1 << local)), 0);
}

export class Shapes {
  private readonly known = new WeakMap<Instruction, Shape>();

  constructor(private readonly tool: ToolParts) {}

  of(insn: Instruction): Shape {
    let shape = this.known.get(insn);
    if (shape === undefined) {
      shape = this.describe(insn);
      this.known.set(insn, shape);
    }
    return shape;
  }

  /** Whether the file has contents for an address. */
  isLoaded(address: number): boolean {
    return this.tool.image.segments.some((segment) => (address - segment.address) >>> 0 < segment.data.length);
  }

  /** Whether the code just before an instruction has copied the stack pointer, as it does for an `alloca`. */
  followsCopyOfStackPointer(insn: Instruction): boolean {
    const bit = 1 << this.tool.introspection.stackPointer;
    return this.follows(
      insn,
      ({ nature, summary }) => nature === Nature.Computation && summary.reads & ~summary.writes & bit,
    );
  }

  /** Whether it has stored below the stack pointer, which then moves down over values that count. */
  followsStoreBelowStack(insn: Instruction): boolean {
    const { stackPointer } = this.tool.introspection;
    return this.follows(
      insn,
      ({ summary: { access, step } }) =>
        access?.writes && access.base === stackPointer && (access.displacement ?? 0) < 0 && step === undefined,
    );
  }

  private follows({ key }: Instruction, test: (shape: Shape) => unknown): boolean {
    const { code, decoder } = this.tool.parts;
    const step = decoder.shortestAt(key);
    // Lengths may be mixed, so it takes the earliest start from which decoding leads to the instruction.
    for (let start = key - 2 * LOOK_BACK; start < key; start += step) {
      let isFound = false;
      let insn = code.peek(start | 0, 0);
      for (; insn !== undefined && insn.key < key; insn = code.peek(insn.nextKey, contextOf(decoder, insn.late))) {
        if (insn.flow === Flow.None) decoder.classify(insn, code.peek);
        isFound = insn.flow === Flow.None && (isFound || Boolean(test(this.describe(insn))));
      }
      if (insn?.key === key) return isFound;
    }
    return false;
  }

  private describe(insn: Instruction): Shape {
    const { emitter, introspection, image } = this.tool;
    const summary = emitter.summarise(insn);
    const { reads, writes, tests, access } = summary;
    const isMove = access !== undefined && access.count * access.size === access.bytes;
    const { locals: moved, isSigned } = isMove ? introspection.transferOf(insn) : { locals: [], isSigned: false };
    const { base = NO_BASE, index, displacement } = access ?? {};
    const pointers = (base === NO_BASE ? 0 : 1 << base) | (index === undefined ? 0 : 1 << index.local);
    const isLoad = isMove && !access.writes;
    const isWide = isLoad && access.size === 4 && base !== introspection.stackPointer;
    const isVector = addressOfKey(insn.key) < NULL_REACH.vectors;
    return {
      summary,
      nature: introspection.natureOf(insn),
      uses: (reads & ~(access?.writes ? maskOf(moved) : 0)) | pointers | (tests === undefined ? 0 : tests | writes),
      moved,
      isSigned,
      isLiteral: isLoad && base === NO_BASE && displacement !== undefined && (isVector || this.isLoaded(displacement)),
      isLenient: isWide && STRING_FUNCTIONS.test(image.symbols.at(addressOfKey(insn.key))?.name ?? ""),
    };
  }
}
