import type { CoreInstance } from "../contract.ts";
import type { CoreType, DebugRegister } from "../core-type.ts";
import type { CoreParts } from "../parts.ts";
import type { Control } from "./control.ts";

/** A core's registers by the names that gdb has for them. */
export class Registers {
  private readonly named = new Map<string, DebugRegister>();
  /** Those that a function may change. Any that selects a bank of the others comes first. */
  private readonly callerSaved: readonly { register: DebugRegister; word: number }[];

  constructor(
    private readonly type: CoreType,
    private readonly core: CoreInstance,
    private readonly parts: CoreParts,
    private readonly control: Control,
  ) {
    const features = type.debugging?.features ?? [];
    const general = features[0]?.registers ?? [];
    const all = features.flatMap(({ registers }) => registers);
    // The general registers also go by their numbers, as in r13 or x2.
    const letter = general.some(({ name }) => name === "r0") ? "r" : "x";
    for (const [number, register] of general.entries()) {
      this.named.set(`${letter}${number}`, register);
      if (register.type === "code_ptr") break;
    }
    for (const register of all) this.named.set(register.name.toLowerCase(), register);
    for (const double of all.filter(({ type }) => type === "ieee_double")) this.nameHalves(double);
    this.callerSaved = [...general, ...all.filter((register) => register.type?.startsWith("ieee"))]
      .filter((register) => register.type !== "code_ptr")
      .sort((one, other) => Number(other.alignsPc ?? false) - Number(one.alignsPc ?? false))
      .flatMap((register) => Array.from({ length: register.words ?? 1 }, (_, word) => ({ register, word })));
  }

  get(name: string, word: number): number {
    const register = this.find(name, word);
    const { key } = this.control;
    return (register.type === "code_ptr" ? key & ~1 : register.read(this.core, word)) >>> 0;
  }

  set(name: string, value: number, word: number): void {
    const { control } = this;
    const { cpu } = this.parts;
    const register = this.find(name, word);
    checkWord(value, `the register ${name}`);
    if (register.accepts?.(value >>> 0) === false)
      throw new RangeError(`the register ${name} cannot be set to ${value}`);
    if (register.type === "code_ptr") {
      this.setPc(value);
      return;
    }
    control.change();
    const { pc } = cpu;
    register.write(this.core, value >>> 0, word);
    // An instruction that is under way would undo a change of the state in which code is decoded.
    if (cpu.pc === pc || !control.isWithin) return;
    const state = cpu.pc & 1;
    cpu.pc = pc;
    control.goTo(((control.pendingKey ?? this.parts.code.get(pc)?.nextKey ?? pc) & ~1) | state);
  }

  /** It keeps the state in which code is decoded. */
  setPc(address: number): void {
    const { control } = this;
    control.goTo(this.parts.decoder.keyOf((checkWord(address, "the PC") & ~1) | (control.key & 1)));
  }

  save(): number[] {
    return this.callerSaved.map(({ register, word }) => register.read(this.core, word));
  }

  restore(values: readonly number[]): void {
    for (let index = 0; index < values.length; index++) {
      const { register, word } = this.callerSaved[index];
      register.write(this.core, values[index], word);
    }
  }

  /** gdb makes ARM's s0 and s1 out of d0, and so on, so a core does not list them. */
  private nameHalves(double: DebugRegister): void {
    const number = /^d(\d+)$/.exec(double.name)?.[1];
    for (const half of number === undefined ? [] : [0, 1]) {
      const name = `s${2 * Number(number) + half}`;
      if (this.named.has(name)) continue;
      this.named.set(name, {
        ...double,
        name,
        words: 1,
        read: (core) => double.read(core, half),
        write: (core, value) => double.write(core, value, half),
      });
    }
  }

  private find(name: string, word: number): DebugRegister {
    const register = this.named.get(name) ?? this.named.get(String(name).toLowerCase());
    if (register === undefined) throw new RangeError(`the core type ${this.type.name} has no register "${name}"`);
    if (Number.isInteger(word) && word >= 0 && word < (register.words ?? 1)) return register;
    throw new RangeError(`the register ${name} has no word ${word}`);
  }
}

/** Takes a signed or an unsigned value of 32 bits. */
export function checkWord(value: number, what: string): number {
  if (Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 32) return value;
  const given = typeof value === "number" ? value : `a value of the type ${typeof value}`;
  throw new RangeError(`${what} takes an integer of 32 bits, not ${given}`);
}
