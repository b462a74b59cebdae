import type { Actor } from "../events/actor.ts";
import type { Saved } from "../model.ts";
import { OBJECT_BYTES, SLOT_BYTES } from "../state/data.ts";
import { asSmallInteger, checkFields } from "../state/kinds.ts";
import { isSameSlot, Layout, MOST_WRITTEN, type Rings, WRAP, widen } from "../state/layout.ts";
import { objectsIn, Snapshot } from "../state/snapshot.ts";

/** The first numbers of a checkpoint. */
const enum Header {
  /** The id of its layout, or a `Form`. */
  Form,
  Draws,
  Time,
  Serial,
  Length,
}

const enum Form {
  /** Its one reference is a `FullState`. */
  Full = -1,
  /** The process had thrown, so its state does not matter. */
  Failed = -2,
}

const FIRST_CAPACITY = 1 << 12;
const MAX_LAYOUTS = 64;
/** How often a process's state may outgrow its layout, before it is always saved in full. */
export const LAYOUT_TRIES = 12;

/** A process, with what the log keeps in it. */
export interface Savable extends Actor {
  hasFailed: boolean;
  layout: Layout | undefined;
  layoutTries: number;
}

/** For a state that fits no layout, or a process with a `save` of its own. */
interface FullState {
  readonly state: Snapshot;
  readonly saved: Saved | undefined;
}

/** The checkpoints of one partition, in the order in which they were taken. Each is known by its positions in the two rings. */
export class StateLog implements Rings {
  numbers = new Float64Array(FIRST_CAPACITY);
  references: unknown[] = new Array(FIRST_CAPACITY).fill(undefined);
  numberAt = 0;
  referenceAt = 0;
  extraBytes = 0;
  /** Whether the last checkpoint must be given to `release`. */
  wasFull = false;
  private firstNumber = 0;
  private firstReference = 0;
  private readonly layouts: Layout[] = [];

  /** Returns the bytes that it takes. Throws TypeError for what is not data. */
  save(actor: Savable): number {
    const { numberAt, referenceAt } = this;
    const used = Math.max((numberAt - this.firstNumber) & WRAP, (referenceAt - this.firstReference) & WRAP);
    if (used + Header.Length + MOST_WRITTEN > this.numbers.length) this.grow();
    const { numbers } = this;
    const { layout } = actor;
    const mask = numbers.length - 1;
    numbers[(numberAt + Header.Draws) & mask] = actor.draws;
    numbers[(numberAt + Header.Time) & mask] = actor.time;
    numbers[(numberAt + Header.Serial) & mask] = actor.serial;
    this.numberAt = (numberAt + Header.Length) & WRAP;
    this.extraBytes = 0;
    this.wasFull = false;
    const isSaved = layout !== undefined && !actor.hasFailed && layout.save(actor.process.state, this);
    numbers[numberAt & mask] = isSaved ? layout.id : this.saveOtherwise(actor);
    const [numberCount, referenceCount] = [(this.numberAt - numberAt) & WRAP, (this.referenceAt - referenceAt) & WRAP];
    return SLOT_BYTES * numberCount + OBJECT_BYTES * referenceCount + this.extraBytes;
  }

  restore(actor: Savable, numberAt: number, referenceAt: number): void {
    const { numbers, references } = this;
    const mask = numbers.length - 1;
    const form = numbers[numberAt & mask] | 0;
    actor.draws = asSmallInteger(numbers[(numberAt + Header.Draws) & mask]);
    actor.time = asSmallInteger(numbers[(numberAt + Header.Time) & mask]);
    actor.serial = numbers[(numberAt + Header.Serial) & mask] | 0;
    actor.hasFailed = form === Form.Failed;
    if (form === Form.Full) {
      const { state, saved } = references[referenceAt & mask] as FullState;
      actor.putState(state.restore());
      saved?.restore();
    } else if (form !== Form.Failed) {
      const rings = { numbers, references, numberAt: numberAt + Header.Length, referenceAt, extraBytes: 0 };
      actor.putState(this.layouts[form].restore(rings));
    }
  }

  /** For a full checkpoint that will not be restored again. */
  release(referenceAt: number): void {
    const { references } = this;
    const index = referenceAt & (references.length - 1);
    (references[index] as FullState).saved?.release?.();
    references[index] = undefined;
  }

  /** Frees all before these positions. */
  dropBefore(numberAt: number, referenceAt: number): void {
    const { references } = this;
    const mask = references.length - 1;
    for (let at = this.firstReference; at !== referenceAt; at = (at + 1) & WRAP) references[at & mask] = undefined;
    this.firstNumber = numberAt;
    this.firstReference = referenceAt;
  }

  /** Returns the form that it has used. */
  private saveOtherwise(actor: Savable): number {
    const { process } = actor;
    if (actor.hasFailed) return Form.Failed;
    if (actor.layoutTries === LAYOUT_TRIES && process.state !== undefined)
      objectsIn(process.state).forEach(checkFields);
    actor.layoutTries = Math.max(actor.layoutTries - 1, 0);
    if (actor.layoutTries > 0 && process.save === undefined) {
      this.extraBytes = 0;
      actor.layout = this.layoutFor(process.state, actor.layout ?? this.layouts.at(-1));
      if (actor.layout?.save(process.state, this)) return actor.layout.id;
    }
    const full: FullState = { state: new Snapshot().take(process.state), saved: process.save?.() };
    this.references[this.referenceAt & (this.references.length - 1)] = full;
    this.referenceAt = (this.referenceAt + 1) & WRAP;
    this.extraBytes = full.state.bytes + (full.saved?.bytes ?? 0);
    this.wasFull = true;
    return Form.Full;
  }

  /** Processes of one kind come to share one layout, which V8 can then inline. */
  private layoutFor(state: object | undefined, near: Layout | undefined): Layout | undefined {
    const { layouts } = this;
    const root = (near && widen(near.root, state)) ?? widen(undefined, state);
    if (!Layout.fits(root)) return undefined;
    const known = layouts.findLast((layout) => isSameSlot(layout.root, root));
    if (known !== undefined || layouts.length === MAX_LAYOUTS) return known;
    layouts.push(new Layout(layouts.length, root));
    return layouts.at(-1);
  }

  /** Each ring is repeated, so every position finds what it did. */
  private grow(): void {
    const { numbers, references } = this;
    const size = numbers.length;
    this.numbers = new Float64Array(2 * size);
    this.numbers.set(numbers);
    this.numbers.set(numbers, size);
    this.references = new Array(2 * size).fill(undefined);
    for (let at = this.firstReference; at !== this.referenceAt; at = (at + 1) & WRAP)
      this.references[at & (2 * size - 1)] = references[at & (size - 1)];
  }
}
