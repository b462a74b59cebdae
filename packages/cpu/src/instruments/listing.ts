import type { CodeStretch } from "../load/symbols.ts";
import { contextOf, type Decoder, Flow, type Instruction } from "../state/instruction.ts";
import type { Introspection } from "../state/introspection.ts";
import { addressOfKey } from "./tool.ts";

export interface ListedInstruction {
  readonly address: number;
  /** Whether it is a jump with a condition. */
  readonly isBranch: boolean;
}

/** The instructions of a stretch of a file's code, whether or not they have run. */
export function listInstructions(
  { address: start, bytes, kind }: CodeStretch,
  { decoder, introspection }: { decoder: Decoder; introspection: Introspection },
): ListedInstruction[] {
  const peek = (key: number, context = 0): Instruction | undefined => {
    const halfAt = (offset: number): number => bytes[offset] | (bytes[offset + 1] << 8);
    const offset = addressOfKey(key) - start;
    const first = halfAt(offset);
    const isLong = decoder.shortestAt(key) === 4 || decoder.isLong?.(key, first) === true;
    if (offset < 0 || offset + (isLong ? 4 : 2) > bytes.length) return undefined;
    return decoder.decode(key, isLong ? first | (halfAt(offset + 2) << 16) : first, context);
  };
  const listed: ListedInstruction[] = [];
  let insn = peek(introspection.keyAt(start, kind));
  for (; insn !== undefined; insn = peek(insn.nextKey, contextOf(decoder, insn.late))) {
    const isConditional = introspection.isConditional(insn);
    if (isConditional) decoder.classify(insn, peek);
    listed.push({ address: addressOfKey(insn.key), isBranch: insn.flow !== Flow.None });
  }
  return listed;
}
