import type { Executor } from "../interpret/executor.ts";
import type { ElfImage } from "../load/image.ts";
import type { CoreParts } from "../parts.ts";
import { Flow } from "../state/instruction.ts";
import type { Instrument } from "../state/instrumentation.ts";
import type { Introspection } from "../state/introspection.ts";
import type { Block, Node } from "../translate/analyse/graph.ts";
import type { Emitter, Frame } from "../translate/emit/frame.ts";
import type { Tables } from "./tables.ts";

export interface Tool extends Instrument<Frame, Node, Block> {
  /** Brings its counts up to the core's time. */
  settle?(): void;
  /** The core's counts are about to move on by so much, which has been accounted for. */
  skip?(cycles: number, instructions: number): void;
}

/** What a tool is made from. */
export interface ToolParts {
  readonly parts: CoreParts;
  readonly executor: Executor;
  readonly emitter: Emitter;
  readonly introspection: Introspection;
  readonly image: ElfImage;
  readonly tables: Tables;
}

export function addressOfKey(key: number): number {
  return (key & ~1) >>> 0;
}

/** Whether a jump or a call can only go to its `likelyTarget`. Translated code need not compute that. */
export function isDirect({ insn, summary }: Node): boolean {
  return insn?.flow === Flow.Jump || summary.isDirect === true;
}

/** The word at an address in RAM, or 0. */
export function wordAt({ space }: CoreParts, address: number): number {
  return space.ramAt(address, 4)?.reduceRight((word, byte) => word * 256 + byte, 0) ?? 0;
}
