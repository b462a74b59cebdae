import type { InputAnswer } from "../model/host-io.ts";

/** What a record may take, with this much for each answer beside its bytes. */
const MAX_BYTES = 32 * 2 ** 20;
const ENTRY_BYTES = 128;

/** The answers that a run's reads of the console have had, so that it can be run again. */
export class InputRecord {
  /** A number stands for that many reads in a row which found nothing yet. */
  private entries: (Uint8Array | number)[] = [];
  private bytes = 0;

  get isWhole(): boolean {
    return this.bytes <= MAX_BYTES;
  }

  add(answer: InputAnswer): void {
    const last = this.entries.at(-1);
    if (answer === undefined && typeof last === "number") this.entries[this.entries.length - 1] = last + 1;
    else {
      this.bytes += ENTRY_BYTES + (answer?.length ?? 0);
      if (this.isWhole) this.entries.push(answer ?? 1);
      else this.entries = [];
    }
  }

  *answers(): Generator<InputAnswer, undefined> {
    for (const entry of this.entries) {
      if (typeof entry !== "number") yield entry;
      else for (let count = 0; count < entry; count++) yield undefined;
    }
  }
}
