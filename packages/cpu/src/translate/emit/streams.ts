// Takes the rights for many laps of a counted loop before the first, so that the laps themselves check nothing.
import { NO_BASE } from "../../state/instruction.ts";
import { Slot } from "../../state/layout.ts";
import { type Assembler, W } from "../../wasm/assembler.ts";
import type { Loop, Stream, TripCount } from "../analyse/graph.ts";
import { LONGEST_STRIDE } from "../analyse/streams.ts";
import { ExitReason, Helper, Local, NO_RIGHT, Request } from "../convention.ts";
import type { Frame } from "./frame.ts";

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

/** Pushes whether the core has got the rights for a stream's next laps, whose number is in `lapLimit`. */
function emitRequest(frame: Frame, stream: Stream): Assembler {
  const { code } = frame;
  const { base, index, shift, stride, start, bytes, writes } = stream;
  const inLap = (isLast: boolean, distance: number): Assembler => {
    pushLocal(code, base).with(W.Add, start + distance);
    if (index !== NO_BASE) pushLocal(code, index).with(W.Shl, shift).op(W.Add);
    return isLast ? code.get(frame.lapLimit).with(W.Sub, 1).with(W.Mul, stride).op(W.Add) : code;
  };
  if (stride !== 0) {
    frame.base();
    inLap(stride > 0, bytes - 1);
    frame.storeSlot(Slot.LastWord);
  }
  return frame.callHelper(Helper.Acquire | (writes ? Request.Writes : 0) | patternOf(stream), () =>
    inLap(stride < 0, 0),
  );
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
  const retry = code.loop();
  for (const [index, stream] of streams.entries()) {
    emitRequest(frame, stream);
    if (index > 0) code.op(W.And);
  }
  code.op(W.Eqz).unlikely().if().get(lapLimit).with(W.ShrU, 1).tee(lapLimit).brIf(retry);
  frame.exit(header.nodes[0], ExitReason.Interpret, NO_RIGHT);
  code.end().end();
  pushLocal(code, counter.local).get(lapLimit).with(W.Mul, counter.stride).op(W.Add).set(lapLimit);
}

/** On a way back to the header, pushes whether the laps that have their rights are done. */
export function emitIsAtLapLimit({ code, lapLimit }: Frame, { counter }: TripCount): Assembler {
  return pushLocal(code, counter.local).get(lapLimit).op(W.Eq);
}
