// What a check of memory knows of the heap and the stacks, and what it finds.

export type MemoryErrorKind =
  "stack-overflow" | "null" | "unaligned" | "uninitialised" | "heap-overrun" | "use-after-free" | "bad-free";

export interface HeapBlock {
  readonly address: number;
  readonly size: number;
  /** The addresses to which the allocator has returned. */
  readonly allocatedAt: number;
  readonly freedAt?: number;
}

export interface MemoryError {
  readonly kind: MemoryErrorKind;
  readonly message: string;
  readonly cycle: number;
  readonly pc: number;
  /** As it was before that instruction. */
  readonly stackPointer: number;
  /** Of the data, if the error is about any. */
  readonly address?: number;
  readonly block?: HeapBlock;
}

/** Makes a finding at the present instruction. Returns a way to take it back, unless it repeats an earlier one. */
export type Reporter = (
  kind: MemoryErrorKind,
  message: string,
  address?: number,
  block?: HeapBlock,
) => (() => void) | undefined;

export interface StackUse {
  /** The `index` of the core that first used it. */
  readonly core: number;
  /** The highest and the lowest that the stack pointer has been. */
  readonly top: number;
  readonly low: number;
  /** The lowest that it may be. */
  readonly limit: number;
}

/** A call of the allocator that has yet to return. */
export interface AllocatorCall {
  readonly returnsTo: number;
  readonly stackPointer: number;
  finish(result: number): void;
}

export interface Stack {
  readonly core: number;
  top: number;
  low: number;
  /** The part of its limit that cannot change, and the block of the heap that it lies in. */
  floor: number;
  block: HeapBlock | undefined;
  /** Whether it is enclosed by that or by a variable, so that the heap cannot reach it. */
  isEnclosed: boolean;
  isUsed: boolean;
  /** Whether a core has ever come back to it. */
  isResumed: boolean;
  /** Whether its memory is free for other uses. */
  isAbandoned: boolean;
  hasOverflowed: boolean;
  call: AllocatorCall | undefined;
}

/** What all the cores that run in one memory have in common. */
export class MemoryRecords {
  /** @internal By signed address. */
  readonly live = new Map<number, HeapBlock>();
  /** @internal The oldest first. */
  readonly freed = new Map<number, HeapBlock>();
  /** @internal For each core, the highest end of a block that it has been given. Each core's rollbacks undo its own. */
  readonly heapEnds = new Map<number, number>();
  /** @internal Those that have been used, each as its own key. */
  readonly stacks = new Map<Stack, Stack>();
}
