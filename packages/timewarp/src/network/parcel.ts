// Messages as they travel. Each is eight numbers, and then the tape of its payload. A payload that has no tape is
// serialised, and ends its parcel.
import { deserialize, serialize } from "node:v8";
import { type FrameReader, type FrameWriter, MAX_PAYLOAD } from "@tandemsim/link";
import { Instant } from "../events/instant.ts";
import { type EventId, type EventPool, Real, Word } from "../events/pool.ts";
import { TimeWarpError } from "../model.ts";
import { imageOf, rebuild } from "../state/image.ts";
import type { PayloadCopier } from "../state/payloads.ts";
import { MAX_TAPE, TapeReader, TapeWriter } from "./tape.ts";

export const enum Kind {
  Positive,
  Anti,
  Output,
}

const enum Form {
  Nothing,
  Number,
  Tape,
  Image,
}

const HEADER = 8;
const FULL = 4096;
const CAPACITY = FULL + HEADER + MAX_TAPE;
const MAX_DATA_BYTES = MAX_PAYLOAD - 8 * CAPACITY - 64;
const NO_DATA = new Uint8Array(0);

/** The messages for one partition that have yet to be sent. */
export class Parcel {
  readonly earliest = new Instant();
  length = 0;
  private readonly numbers = new Float64Array(CAPACITY);
  private readonly tape: TapeWriter;
  private data: Uint8Array = NO_DATA;

  constructor(private readonly payloads: PayloadCopier) {
    this.tape = new TapeWriter(this.numbers, payloads);
  }

  get isFull(): boolean {
    return this.length >= FULL || this.data !== NO_DATA;
  }

  /** The sender's id for a message goes with it, and is all that its anti-message needs. */
  add(pool: EventPool, id: EventId, kind: Kind): void {
    const { numbers, length: at } = this;
    this.length += HEADER;
    const form = this.addPayload(kind === Kind.Anti ? undefined : pool.payloadOf(id));
    numbers[at] = id + 4 * form + kind;
    numbers[at + 1] = pool.words[id + Word.Target];
    numbers[at + 2] = pool.timeOf(id);
    numbers[at + 3] = pool.words[id + Word.Depth];
    numbers[at + 4] = pool.words[id + Word.Source];
    numbers[at + 5] = pool.numbers[(id >> 1) + Real.SentAt];
    numbers[at + 6] = pool.words[id + Word.Serial];
    if (kind !== Kind.Output) this.earliest.lowerTo(pool, id);
  }

  /** Leaves it empty. */
  writeTo(writer: FrameWriter): void {
    writer
      .bytes(new Uint8Array(this.numbers.buffer, 0, 8 * this.length))
      .bytes(this.data)
      .end();
    this.length = 0;
    this.data = NO_DATA;
    this.earliest.clear();
  }

  private addPayload(payload: unknown): Form {
    if (payload === undefined) return Form.Nothing;
    if (typeof payload === "number") {
      this.numbers[this.length - 1] = payload;
      return Form.Number;
    }
    const end = this.tape.write(payload, this.length);
    if (end >= 0) {
      this.length = end;
      return Form.Tape;
    }
    this.data = serialize(imageOf([payload], this.payloads));
    if (this.data.length <= MAX_DATA_BYTES) return Form.Image;
    throw new TimeWarpError(
      `a message or output of ${this.data.length} bytes cannot leave its partition; the limit is ${MAX_DATA_BYTES}`,
    );
  }
}

/** Opens the parcels that come from other partitions. */
export class Unpacker {
  private readonly numbers = new Float64Array(CAPACITY);
  private readonly bytes = new Uint8Array(this.numbers.buffer);
  /** By sender. */
  private readonly tapes: TapeReader[];

  constructor(
    private readonly pool: EventPool,
    private readonly payloads: PayloadCopier,
    partitions: number,
    /** Gets each message as a new record, but for an anti-message. */
    private readonly take: (sender: number, kind: Kind, sendersId: number, record: EventId) => void,
  ) {
    this.tapes = Array.from({ length: partitions }, () => new TapeReader(this.numbers, payloads.prototypes));
  }

  /** Returns whether there was any message. */
  unpack(sender: number, frame: FrameReader): boolean {
    const { numbers, pool } = this;
    const tape = this.tapes[sender];
    const bytes = frame.bytes();
    this.bytes.set(bytes);
    for (let at = 0; at < bytes.length / 8; at = tape.at) {
      const code = numbers[at];
      const kind: Kind = code & 3;
      const form: Form = (code >> 2) & 3;
      const id =
        kind === Kind.Anti
          ? 0
          : pool.create(
              numbers[at + 1],
              numbers[at + 2],
              numbers[at + 3],
              numbers[at + 4],
              numbers[at + 5],
              numbers[at + 6],
            );
      tape.at = at + HEADER;
      if (form === Form.Number) pool.setPayload(id, numbers[at + 7]);
      else if (form === Form.Tape) pool.setPayload(id, tape.read());
      else if (form === Form.Image)
        pool.setPayload(id, (rebuild(deserialize(frame.bytes()), this.payloads) as unknown[])[0]);
      this.take(sender, kind, code >> 4, id);
    }
    return bytes.length > 0;
  }
}
