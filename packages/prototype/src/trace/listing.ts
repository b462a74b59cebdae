import { disassemble, type ObservedInstruction } from "@tandemsim/iss";
import type { ArmCore } from "../run/components/arm-core.ts";
import { hexDigits } from "./events.ts";
import { MAX_ADDRESSES } from "./profiler.ts";

/** A core's instructions as text. Finding a symbol is slow, so each is kept for as long as its bits stay the same. */
export class Listing {
  private readonly known = new Map<number, { word: number; text: string }>();
  private previous = { key: -1, word: 0 };

  constructor(private readonly core: ArmCore) {}

  textOf({ address, word, isThumb }: ObservedInstruction): string {
    const { known, previous } = this;
    const key = address + (isThumb ? 1 : 0);
    // The second half of a Thumb call is shown with its target, which takes the first half too.
    const isPaired = isThumb && previous.key === key - 2 && previous.word >>> 11 === 0b11110;
    const whole = isPaired ? previous.word | (word << 16) : word;
    this.previous = { key, word };
    const entry = known.get(key);
    if (entry?.word === whole) return entry.text;

    const { symbols } = this.core.image;
    const pair = isPaired ? disassemble(address - 2, whole, true, symbols) : undefined;
    const statement = (pair?.size === 4 ? pair : disassemble(address, word, isThumb, symbols)).text.replace("\t", " ");
    const place = (symbols.describe(address) ?? "-").padEnd(24);
    const text = `${hexDigits(address)} ${place} ${hexDigits(word, isThumb ? 4 : 8).padEnd(8)} ${statement}`;
    if (known.size >= MAX_ADDRESSES) known.clear();
    known.set(key, { word: whole, text });
    return text;
  }
}
