// Turns registers of any size, with their fields and alternates, into masks for each 32-bit word.
import { bitsOf, type ChipRegister, type Field, maskAt, type RegisterBlock, type WriteEffect } from "./chip.ts";

/** All but `name` and `copies` are signed masks. A bit that a write both sets and clears is toggled. */
export class WordRules {
  reset = 0;
  /** The bits of any field. The others are reserved, and keep their reset value. */
  defined = 0;
  readable = 0;
  writable = 0;
  writableOnce = 0;
  setByOne = 0;
  clearedByOne = 0;
  setByZero = 0;
  clearedByZero = 0;
  setByRead = 0;
  clearedByRead = 0;
  /** The bits that an override supplies, and those of them that are always 1. */
  overridden = 0;
  forced = 0;
  /** For each overridden bit that follows another: the number of that one in the address space. */
  readonly copies = new Map<number, number>();

  constructor(readonly name: string) {}

  /** Where alternates share a bit, it can be read or written if any of them allows that, in the way of the first. */
  addField({ access, onWrite, onRead }: Field, mask: number, reset: number): void {
    const fresh = mask & ~this.defined;
    this.reset = (this.reset & ~fresh) | (reset & fresh);
    this.defined |= mask;
    if (access !== "write-only" && access !== "writeOnce") {
      if (onRead === "set") this.setByRead |= mask & ~this.readable;
      if (onRead === "clear") this.clearedByRead |= mask & ~this.readable;
      this.readable |= mask;
    }
    if (access === "read-only") return;
    const bits = mask & ~this.writable;
    this.writable |= bits;
    if (access === "writeOnce" || access === "read-writeOnce") this.writableOnce |= bits;
    for (const effect of WRITE_MASKS[onWrite]) this[effect] |= bits;
  }

  /** The stored value after a write to the bits of `lanes`. */
  afterWrite(old: number, value: number, lanes: number): number {
    const set = ((value & this.setByOne) | (~value & this.setByZero)) & lanes;
    const cleared = ((value & this.clearedByOne) | (~value & this.clearedByZero)) & lanes;
    return ((old & ~cleared) | (~old & set)) >>> 0;
  }

  afterRead(old: number, lanes: number): number {
    return ((old & ~(this.clearedByRead & lanes)) | (this.setByRead & lanes)) >>> 0;
  }
}

const WRITE_MASKS: Record<WriteEffect, readonly `${"set" | "cleared"}By${"One" | "Zero"}`[]> = {
  modify: ["setByOne", "clearedByZero"],
  set: ["setByOne", "setByZero"],
  clear: ["clearedByOne", "clearedByZero"],
  oneToSet: ["setByOne"],
  oneToClear: ["clearedByOne"],
  oneToToggle: ["setByOne", "clearedByOne"],
  zeroToSet: ["setByZero"],
  zeroToClear: ["clearedByZero"],
  zeroToToggle: ["setByZero", "clearedByZero"],
};

/** The address of the word that holds a bit. */
export function wordOf(bit: number): number {
  return 4 * Math.floor(bit / 32);
}

function addRegister(word: WordRules, address: number, register: ChipRegister): void {
  const shift = 8 * (register.address - address);
  const reset = shift >= 0 ? register.reset << shift : register.reset >>> -shift;
  word.reset |= reset & ~word.defined;
  for (const field of register.fields) word.addField(field, maskAt(address, bitsOf(register, field)), reset);
}

/** By the address of each word that holds part of a register. */
export function rulesOf({ base, size, registers, overrides }: RegisterBlock): Map<number, WordRules> {
  const words = new Map<number, WordRules>();
  for (const register of registers) {
    const end = Math.min(register.address + register.bits / 8, base + size);
    for (let address = wordOf(8 * register.address); address < end; address += 4) {
      const word = words.get(address) ?? new WordRules(register.name);
      words.set(address, word);
      addRegister(word, address, register);
    }
  }
  for (const override of overrides) {
    for (let index = 0; index < override.width; index++) {
      const word = words.get(wordOf(override.first + index));
      if (word === undefined) continue;
      const bit = (override.first + index) % 32;
      word.overridden |= 1 << bit;
      word.forced &= ~(1 << bit);
      word.copies.delete(bit);
      if ("source" in override) word.copies.set(bit, override.source + index);
      else word.forced |= ((override.value >>> index) & 1) << bit;
    }
  }
  return words;
}
