import { Slot } from "../state/layout.ts";
import type { CodeCache } from "./code-cache.ts";
import { type Protection, Right } from "./protection.ts";
import type { RightsTable } from "./rights-table.ts";

/** The bits of `Slot.Protection`, shifted left by the privilege. */
const enum Translated {
  WithChecks = 1,
  WithoutChecks = 4,
}

/**
 * Decides for each privilege whether its translations look every access and every page of code up in the table of
 * rights. Once they have had to, they always do, since a kernel changes the protection at each switch of tasks.
 */
export class ProtectionPolicy {
  protection: Protection | undefined = undefined;
  /** The pages of code within which rights have differed, and whether any of data has. Those are looked up by blocks. */
  readonly dividedCode = new Set<number>();
  hasDividedData = false;
  /** Whether there are translations from before the last change of those two. */
  isOutdated = false;

  constructor(
    private readonly state: Int32Array,
    private readonly rights: RightsTable,
    private readonly code: CodeCache,
  ) {}

  /** For code that is being translated. The answer holds until all translations are discarded. */
  checks(key: number): boolean {
    const { protection, state } = this;
    if (protection === undefined) return false;
    const privilege = key & 1;
    const mustCheck =
      (state[Slot.Protection] & (Translated.WithChecks << privilege)) !== 0 || protection.restricts(privilege);
    state[Slot.Protection] |= (mustCheck ? Translated.WithChecks : Translated.WithoutChecks) << privilege;
    return mustCheck;
  }

  noteDivided(page: number, right: Right): void {
    this.isOutdated ||= right === Right.Execute ? !this.dividedCode.has(page) : !this.hasDividedData;
    if (right === Right.Execute) this.dividedCode.add(page);
    else this.hasDividedData = true;
  }

  /** The front end calls this from its interpreter whenever an answer of its `Protection` may have changed. */
  noteChange(): void {
    const { state } = this;
    this.rights.revokeAll();
    for (let privilege = 0; privilege < 2; privilege++) {
      const unchecked = Translated.WithoutChecks << privilege;
      if ((state[Slot.Protection] & unchecked) === 0 || !this.protection?.restricts(privilege)) continue;
      state[Slot.Protection] ^= unchecked | (Translated.WithChecks << privilege);
      this.code.listener?.discardAll();
    }
  }
}
