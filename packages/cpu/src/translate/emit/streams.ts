// Takes the rights for many laps of a counted loop before the first, so that the laps themselves check nothing.
import { Mark } from "../../memory/main-layout.ts";
import { NO_BASE } from "../../state/instruction.ts";
import { Slot } from "../../state/layout.ts";
import { type Assembler, type Scope, Type, VECTOR_BYTES, Vector, W } from "../../wasm/assembler.ts";
import type { Loop, Stream, TripCount } from "../analyse/graph.ts";
import { LONGEST_STRIDE } from "../analyse/streams.ts";
import { ExitReason, Helper, Local, NO_RIGHT, Request } from "../convention.ts";
import type { Frame } from "./frame.ts";
import { emitLacksMarks, emitMarkIndex } from "./main-memory.ts";

/** Rights that are taken earlier than they are needed meet more false conflicts. */
const MOST_LAPS = 256;
const WORDS = LONGEST_STRIDE / 4;

function pushLocal(code: Assembler, local: number): Assembler {
  return local === NO_BASE ? code.int(0) : code.get(Local.Guest + local);
}

/** The mask and the period of a stream's `Request`. Where laps overlap, it may take a few words between theirs at its ends. */
function patternOf({ stride, words }: Stream): number {
  const step = Math.max(Math.abs(stride) >> 2, 1);
  const period = WORDS - (WORDS % step);
  const inLap = words === 0 ? 1 : words;
  let mask = 0;
  for (let word = 0; word < WORDS; word++)
    for (let at = word % step; (inLap >>> word) & 1 && at < period; at += step) mask |= 1 << at;
  return stride === 0 ? inLap << Request.WordsShift : (mask << Request.WordsShift) | (period << Request.PeriodShift);
}

/** Pushes a value that is not zero unless a short stream, from `Local.Address` to `Local.Host`, is known to have its marks. */
function emitMayLackMarks(frame: Frame, { words, writes }: Stream): void {
  const { code, parts } = frame;
  const reach = 4 * VECTOR_BYTES;
  const length = (): Assembler => code.get(Local.Host).get(Local.Address).op(W.Sub);
  length().with(W.LtU, 2 * reach - (words === 0 ? 3 : 0));
  code
    .get(Local.Address)
    .with(W.Sub, parts.ram.base)
    .with(W.LeU, parts.ram.size - 2 * reach)
    .op(W.And)
    .if(Type.I32);
  code.get(Local.Address).loadVector(emitMarkIndex(frame, 0));
  code
    .get(Local.Address)
    .get(Local.Host)
    .with(W.Sub, reach - 4);
  length()
    .with(W.LtU, reach - 4)
    .op(W.Select)
    .loadVector(emitMarkIndex(frame, 0))
    .vector(Vector.And);
  code
    .int(writes ? Mark.Write : Mark.Read)
    .vector(Vector.Splat8)
    .vector(Vector.And)
    .vector(Vector.AllTrue8)
    .op(W.Eqz);
  code.else().int(1).end();
}

/** Takes the rights for a stream's next laps, whose number is in `lapLimit`, or else branches to `refused`. */
function emitRequest(frame: Frame, stream: Stream, refused: Scope): void {
  const { code } = frame;
  const { base, index, shift, stride, start, bytes, words, writes } = stream;
  const inLap = (isLast: boolean, distance: number): Assembler => {
    pushLocal(code, base).with(W.Add, start + distance);
    if (index !== NO_BASE) pushLocal(code, index).with(W.Shl, shift).op(W.Add);
    return isLast ? code.get(frame.lapLimit).with(W.Sub, 1).with(W.Mul, stride).op(W.Add) : code;
  };
  inLap(stride < 0, 0).set(Local.Address);
  if (stride === 0) emitLacksMarks(frame, { start: 0, reads: words || 1, writes: writes ? words || 1 : 0 });
  else {
    inLap(stride > 0, bytes - 1).set(Local.Host);
    emitMayLackMarks(frame, stream);
  }
  code.unlikely().if();
  if (stride !== 0) {
    frame.base().get(Local.Host);
    frame.storeSlot(Slot.LastWord);
  }
  frame.callHelper(Helper.Acquire | (writes ? Request.Writes : 0) | patternOf(stream), () => code.get(Local.Address));
  code.op(W.Eqz).brIf(refused).end();
}

/** At a loop's header, after its guards. If a right is refused, it tries half as many laps. It sets `lapLimit`. */
export function emitStreams(frame: Frame, { header, streams, tripCount }: Loop): void {
  const { code, lapLimit } = frame;
  const { counter, bound, distance } = tripCount as TripCount;
  const closing = counter.stride - bound.stride;
  const step = Math.abs(closing);
  pushLocal(code, bound.local);
  pushLocal(code, counter.local).op(W.Sub).with(W.Sub, distance).with(W.Mul, Math.sign(closing));
  code
    .with(W.Add, 2 * step - 1)
    .with(W.DivU, step)
    .tee(lapLimit)
    .int(MOST_LAPS);
  code.get(lapLimit).with(W.LtU, MOST_LAPS).op(W.Select).get(lapLimit).op(W.Eqz).op(W.Or).set(lapLimit);
  const granted = code.block();
  const retry = code.loop();
  const refused = code.block();
  for (const stream of streams) emitRequest(frame, stream, refused);
  code.br(granted).end().get(lapLimit).with(W.ShrU, 1).tee(lapLimit).brIf(retry).end();
  frame.exit(header.nodes[0], ExitReason.Interpret, NO_RIGHT);
  code.end();
  pushLocal(code, counter.local).get(lapLimit).with(W.Mul, counter.stride).op(W.Add).set(lapLimit);
}

/** On a way back to the header, pushes whether the laps that have their rights are done. */
export function emitIsAtLapLimit({ code, lapLimit }: Frame, { counter }: TripCount): Assembler {
  return pushLocal(code, counter.local).get(lapLimit).op(W.Eq);
}
