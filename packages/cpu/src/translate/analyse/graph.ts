import { Flow, type Instruction, NO_KEY } from "../../state/instruction.ts";
import type { Summary } from "./summary.ts";

/** What a node does. The roles from `Expect` on come after a computed jump, and act on its target. */
export const enum Role {
  /** Runs the instruction. If that writes the PC, its condition has been tested already. */
  Execute,
  /** Goes to its first successor if the instruction's condition fails, and to its second if it passes. */
  Test,
  /** Does nothing. It marks the point after a call, where no local is cached. */
  Returned,
  /** Stops, for the interpreter to run the instruction. */
  Interpret,
  /** Stops, because the code at the key is unknown. */
  Uncovered,
  /** Goes on in whichever region starts at the key. */
  Chain,
  /** Goes on if the target is the one case, and returns it if not. */
  Expect,
  /** Goes to the successor whose case is the target, or else chains. */
  Dispatch,
  Call,
  Return,
}

/** Which locals hold their word of the state, which of those may differ from memory, and the front end's facts. */
export interface Locals {
  cached: number;
  dirty: number;
  known: number;
}

/** Bytes that must all be RAM, counted from an instruction's address, which must have this alignment. */
export interface Span {
  start: number;
  end: number;
  readonly alignment: number;
  writes: boolean;
  /** The private memories that its accesses have been seen to use, as in `Instruction.banks`. */
  banks: number;
}

/** Words of main memory, as masks that count from the distance `start` after an instruction's address. */
export interface Probe {
  start: number;
  reads: number;
  writes: number;
}

/** A local's value at the header of a loop, with what each lap adds to it. `NO_BASE` stands for 0. */
export interface Induction {
  readonly local: number;
  readonly stride: number;
}

/** A loop that ends when `counter + distance` meets `bound`. The count of laps that this gives is only an estimate. */
export interface TripCount {
  readonly counter: Induction;
  readonly bound: Induction;
  readonly distance: number;
}

/** Words of main memory that each lap touches, as a mask from `base + (index << shift) + start`. */
export interface Stream {
  readonly base: number;
  readonly index: number;
  readonly shift: number;
  readonly stride: number;
  readonly writes: boolean;
  start: number;
  bytes: number;
  words: number;
}

/** An address check that is made before a lap of a loop, on `base + (index << shift)` with the values at its header. */
export interface LoopGuard {
  readonly base: number;
  /** `NO_BASE` if there is none. */
  readonly index: number;
  readonly shift: number;
  readonly distance: number;
  readonly span: Span;
  /** Whether the loop leaves those locals alone, so that one check serves all laps. */
  readonly isInvariant: boolean;
}

/** A leaf function that is copied into its caller. */
export interface InlinedCall {
  readonly call: Instruction;
  readonly callee: number;
  readonly nodes: Map<number, Node>;
}

const NO_INSTRUCTION: Summary = { reads: 0, writes: 0, tests: undefined };

/**
 * One step of a region. An instruction has a node for each interlock that can precede it and for each place where
 * it is inlined, so that the cycles of every node are a constant.
 */
export class Node {
  role: Role = Role.Uncovered;
  insn: Instruction | null = null;
  summary: Summary = NO_INSTRUCTION;
  successors: Node[] = [];
  /** The keys that lead to the successors of `Expect`, `Dispatch` and `Call`. */
  cases: number[] = [];
  isEntry = false;
  /** For an access to shared RAM, its number in the region, by which it is resumed whatever its interlock; or 0. */
  token = 0;
  /** It shares its key with the `Test` before it, and so cannot be an entry. */
  isAfterTest = false;
  /** For an access, what it must check. Undefined if an earlier check has covered it. */
  span: Span | undefined;
  /** Whether that check has covered its base too, so that the displacement can be part of the host's address. */
  hasBaseInRam = false;
  /** For an access that has gone to the bus or been unaligned: the interpreter makes those, with no exit. */
  callsInterpreter = false;
  /** For an access to main memory: the rights that it makes sure of. Undefined if an earlier node or its loop does so. */
  probe: Probe | undefined;
  isStreamed = false;
  /** Whether it looks its instruction up in the instruction cache. */
  startsLine = false;
  /** Whether it looks its instruction up in the table of rights. */
  startsPage = false;
  /** Whether an instrument may stop before it. */
  mayExit = false;
  /** Whether it calls hooks before its instruction, and whether it calls those of the block to which it leads. */
  hasCodeHook = false;
  hasBlockHook = false;
  /** Whether it lists that block in an emulator's trace. */
  tracesBlock = false;
  predecessors = 0;
  block: Block | null = null;

  constructor(
    readonly key: number,
    readonly interlock: number,
    readonly inlined: InlinedCall | null,
  ) {}

  get isInstructionStart(): boolean {
    return this.role === Role.Test || (this.role === Role.Execute && !this.isAfterTest);
  }

  /** For a jump, or the `Test` of one: the key to which it leads, or `NO_KEY` if that is computed. */
  get nextBlock(): number {
    const { flow, nextKey, likelyTarget } = this.insn as Instruction;
    if (this.role === Role.Test) return nextKey;
    return flow === Flow.Jump || this.summary.isDirect === true ? likelyTarget : NO_KEY;
  }

  /** Whether an MMU may map other code after it than before. */
  get mayRemap(): boolean {
    return (
      this.role === Role.Call || (this.role === Role.Execute && (this.callsInterpreter || this.summary.remaps === true))
    );
  }

  /** For `Execute`: whether it tests its instruction's condition itself, with no `Test` before it. */
  get isPredicated(): boolean {
    return this.summary.tests !== undefined && !this.isAfterTest;
  }
}

/** Nodes that run one after the other. */
export class Block {
  readonly nodes: Node[] = [];
  successors: Block[] = [];
  readonly predecessors: Block[] = [];
  /** The innermost loop around it. */
  loop: Loop | null = null;

  /** Under an MMU: whether a way in from outside checks the page of its first instruction, so that the other ways need not. */
  checksCodeOnEntry = false;
  /** Whether it starts by checking that the budget has `need` cycles left. */
  checksBudget = false;
  /** The most cycles from here to the next check. */
  need = 0;

  /** The locals that may be read before they are replaced, and those that may be read or seen by an exit. */
  live = 0;
  visible = 0;
  start: Locals = { cached: 0, dirty: 0, known: 0 };

  constructor(readonly id: number) {}
}

export class Loop {
  /** The header first. Every edge inside goes forward in this order, or back to the header. */
  items: Item[] = [];
  /** The locals that it reads or writes, and those that it writes. */
  used = 0;
  written = 0;
  /**
   * A simple loop is entered only at its header. Its budget check and its guards are made on the edges that lead there,
   * where the values that the last lap has left dead are still at hand. So those are stored only if a check fails.
   */
  isSimple = true;
  readonly guards: LoopGuard[] = [];
  /** In main memory, a counted loop takes the rights for many laps of its streams at once. */
  tripCount: TripCount | undefined;
  readonly streams: Stream[] = [];

  constructor(
    readonly header: Block,
    readonly loop: Loop | null,
  ) {}
}

export type Item = Block | Loop;

/** What discovery finds: usually one guest function. */
export interface Graph {
  readonly owner: number;
  /** The function's own entry comes first, if it is there. */
  readonly entries: readonly Node[];
  /** The accesses that may have to wait for their turn, and so are entries too. */
  readonly turns: readonly Node[];
  /** The keys of its own instructions, as against those of inlined functions. */
  readonly covered: ReadonlySet<number>;
  /** The keys in other tiles at which it goes on. */
  readonly onward: ReadonlySet<number>;
  readonly instructions: ReadonlySet<Instruction>;
  /** The loads from a literal pool that are taken as constants, with the literal's offset in RAM. */
  readonly literals: ReadonlyMap<Instruction, number>;
  readonly size: number;
}
