import { contextOf, Flow, NO_BASE } from "../state/instruction.ts";
import type { ToolParts } from "./tool.ts";

/** In instructions, how far a loop is looked for. */
const LONGEST_WAIT = 48;

/** What is known on one way onwards from a load. */
interface Path {
  readonly interlock: number;
  /** The locals that hold the very value, and those that hold anything computed from it. */
  readonly copies: number;
  readonly derived: number;
  readonly hasDecided: boolean;
}

/**
 * Whether the load at a key is in a loop that waits for its value: one that branches on that, leaves its address alone, and
 * stores only on the stack or a copy of the value. A compiler often makes the first look apart from the loop, so a load
 * that leads up to such a loop counts too.
 */
export function isWaitingAt(tool: ToolParts, key: number, mayLeadUp = true): boolean {
  const { parts, emitter, introspection } = tool;
  const { code, decoder } = parts;
  const { stackPointer } = introspection;
  const load = code.peek(key);
  const first = load && emitter.summarise(load);
  if (load === undefined || first?.access === undefined || first.access.count > 1 || first.step) return false;
  const { base, displacement, index } = first.access;
  const pointers = (base === NO_BASE ? 0 : 1 << base) | (index === undefined ? 0 : 1 << index.local);
  const start = { interlock: load.late, copies: first.writes, derived: first.writes, hasDecided: false };
  const reached = new Map<number, Path>([[load.nextKey, start]]);
  for (const [next, path] of reached) {
    const insn = code.peek(next, contextOf(decoder, path.interlock));
    if (insn === undefined || reached.size > LONGEST_WAIT) continue;
    if (next === key && path.hasDecided) return true;
    if (insn.flow === Flow.None) decoder.classify(insn, code.peek);
    const { access, reads, writes, tests = 0, step } = emitter.summarise(insn);
    const isAlike = access?.base === base && access.displacement === displacement;
    if (isAlike && !access.writes && mayLeadUp && path.hasDecided && isWaitingAt(tool, next, false)) return true;
    if (access === undefined ? reads & writes & pointers : step && access.base !== stackPointer) continue;
    if (access?.writes && access.base !== stackPointer && (isAlike || (reads & path.copies) === 0)) continue;
    const onward = {
      interlock: insn.late,
      copies: path.copies & ~writes,
      derived: (reads | tests) & path.derived ? path.derived | writes : path.derived & ~writes,
      hasDecided: path.hasDecided || (insn.flow !== Flow.None && (tests & path.derived) !== 0),
    };
    if (insn.flow === Flow.Jump) reached.set(insn.likelyTarget, { ...onward, interlock: 0 });
    if (insn.flow === Flow.None || insn.flow === Flow.Call || tests !== 0) reached.set(insn.nextKey, onward);
  }
  return false;
}
