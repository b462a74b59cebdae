// A call to JavaScript takes longer than all the instructions of a cache line, so misses are served in WebAssembly.
import type { CoreParts } from "../parts.ts";
import { type Cache, Line } from "../state/cache.ts";
import { Slot } from "../state/layout.ts";
import { Assembler, Type, W } from "../wasm/assembler.ts";
import { HELPER, type HelperFunction, ModuleBuilder, Signature } from "../wasm/module.ts";
import { Helper } from "./convention.ts";

/** The locals of the function. The last three hold a line's number, or offsets into the tables. */
const enum Variable {
  Kind,
  Argument,
  Cycles,
  Line,
  Set,
  Way,
  Count,
}

/** `Cache.access` for a read. It counts the miss at the address `misses`, and returns. */
function emitRead(code: Assembler, cache: Cache, misses: number): void {
  const [lines, tags, victims] = [cache.lines, cache.tags, cache.victims].map(({ byteOffset }) => byteOffset);
  const victim = (): Assembler => code.get(Variable.Set).memory(W.Load, victims);
  const evicted = (): Assembler => code.get(Variable.Way).memory(W.Load, tags);
  code.get(Variable.Argument).with(W.ShrU, cache.lineShift).tee(Variable.Line).memory(W.Load8U, lines);
  code.if().int(0).op(W.Return).end();
  code.int(0).int(0).memory(W.Load, misses).with(W.Add, 1).memory(W.Store, misses);
  code.get(Variable.Line).with(W.And, cache.victims.length - 1);
  code.with(W.Shl, 2).tee(Variable.Set).with(W.Mul, cache.ways);
  victim().with(W.Shl, 2).op(W.Add).set(Variable.Way).int(cache.penalty).set(Variable.Cycles);
  evicted().with(W.GeS, 0).if();
  evicted().memory(W.Load8U, lines).with(W.Eq, Line.Dirty).with(W.Add, 1);
  code.with(W.Mul, cache.penalty).set(Variable.Cycles);
  evicted().int(Line.Absent).memory(W.Store8, lines).end().get(Variable.Set);
  victim().with(W.Add, 1);
  code.with(W.And, cache.ways - 1).memory(W.Store, victims);
  code.get(Variable.Way).get(Variable.Line).memory(W.Store, tags);
  code.get(Variable.Line).int(Line.Clean).memory(W.Store8, lines).get(Variable.Cycles).op(W.Return);
}

/** Returns a helper that serves the read misses of the caches whose tables are in the core's memory, and passes on the rest. */
export function withCacheMisses(helper: HelperFunction, parts: CoreParts, table: WebAssembly.Table): HelperFunction {
  const { memory, state } = parts.layout;
  const served = [
    { kind: Helper.FetchMiss, cache: parts.instructionCache, misses: Slot.FetchMisses },
    { kind: Helper.ReadMiss, cache: parts.dataCache, misses: Slot.DataMisses },
  ].filter(({ cache }) => cache !== undefined && cache.tags.buffer === cache.lines.buffer);
  if (served.length === 0) return helper;
  const code = new Assembler().append([1, Variable.Count - Variable.Cycles, Type.I32]);
  for (const { kind, cache, misses } of served) {
    code.get(Variable.Kind).with(W.Eq, kind).if();
    emitRead(code, cache as Cache, state + 4 * misses);
    code.end();
  }
  code.get(Variable.Kind).get(Variable.Argument).op(W.Call).op(HELPER).end();
  const builder = new ModuleBuilder(memory, helper);
  builder.add(Signature.Pair, "helper", code.contents());
  return builder.instantiate(builder.compile(), table)[0] as HelperFunction;
}
