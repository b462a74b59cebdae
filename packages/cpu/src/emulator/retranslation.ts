import { CodeSpans } from "../memory/code-spans.ts";
import { Right } from "../memory/protection.ts";
import type { CoreInside } from "../options.ts";
import type { CoreParts } from "../parts.ts";
import type { AddressRange } from "../state/layout.ts";
import type { Translator } from "../translate/translator.ts";

/** After this many restrictions that have cost every translation, translated code looks its addresses up instead. */
const TOLERATED_RESTRICTIONS = 8;
/** Hooks on more code than this cost every translation, and others only those of their own words. */
const MAX_RETRANSLATED_BYTES = 1 << 12;
/** Translations that call hooks which are gone are dropped after this many calls in vain. */
export const TOLERATED_IDLE_CALLS = 1 << 17;

/** Drops as few translations as it can, when an emulator's map or its hooks change. */
export class Retranslation {
  private restrictions = 0;
  private readonly parts: CoreParts;
  private readonly translator: Translator;

  constructor({ parts, loop }: CoreInside) {
    this.parts = parts;
    this.translator = loop.translator;
    parts.code.spans = new CodeSpans(() => parts.isChecked || this.all());
  }

  all(): void {
    this.translator.discardAll();
  }

  /** For instructions that have come to have a hook. The addresses are virtual. */
  code({ base, size }: AddressRange): void {
    if (size > MAX_RETRANSLATED_BYTES) this.all();
    for (let word = base - (base % 4); this.translator.hasTranslations && word < base + size; word += 4)
      this.parts.code.retranslate(word);
  }

  /** Translated code may no longer use these `Right`s by itself. */
  restrict({ base, size }: AddressRange, lost: number): void {
    const { parts, translator } = this;
    const { code, ram, rights } = parts;
    // What has been read there may be a constant in a translation.
    if (lost & (Right.Read | Right.Execute)) {
      const start = (base - ram.base) >>> 0;
      code.invalidate(start, size);
      if (start + size > 2 ** 32) code.invalidate(0, start + size - 2 ** 32);
    }
    if ((lost & (Right.Read | Right.Write)) === 0) return;
    rights.revokeAll();
    if (parts.isChecked || !translator.hasTranslations) return;
    parts.isChecked = ++this.restrictions > TOLERATED_RESTRICTIONS;
    this.all();
  }

  /** There are too many bounds to compare each address with. */
  checkAddresses(): void {
    if (this.parts.isChecked) return;
    this.parts.isChecked = true;
    this.all();
  }
}
