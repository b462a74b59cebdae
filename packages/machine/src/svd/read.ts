// Reads a CMSIS-SVD file. Only what firmware can observe is read, so a flaw in a description or an enumeration is
// harmless.
import { PlatformError, readStart } from "@tandemsim/model-file";
import { type Element, parseXml } from "@tandemsim/xml";
import type { Chip, ChipRegister, Field, FieldAccess, Peripheral, ReadEffect, WriteEffect } from "./chip.ts";
import { Definition } from "./definition.ts";
import { bigNumberOf, bitRangeOf, choiceOf, indicesOf, numberOf } from "./values.ts";

const MAX_FILE_BYTES = 64 * 2 ** 20;
/** Peripherals, clusters, registers and fields together, once arrays and derivations have been expanded. */
const MAX_PARTS = 2 ** 21;
const MAX_REGISTERS = 2 ** 18;
const MAX_PERIPHERALS = 4096;
const MAX_CLUSTER_DEPTH = 16;
const MAX_REGISTER_BITS = 1024;
const MAX_NAME_LENGTH = 256;
const ADDRESS_SPACE = 2 ** 32;

const ACCESSES: readonly FieldAccess[] = ["read-only", "write-only", "read-write", "writeOnce", "read-writeOnce"];
const SHORT_ACCESSES = new Map<string, FieldAccess>([
  ["read", "read-only"],
  ["write", "write-only"],
]);
const READ_EFFECTS: readonly ReadEffect[] = ["clear", "set", "modify", "modifyExternal"];
const WRITE_EFFECTS: readonly WriteEffect[] = [
  ...(["oneToClear", "oneToSet", "oneToToggle", "zeroToClear", "zeroToSet", "zeroToToggle"] as const),
  ...(["clear", "set", "modify"] as const),
];

/** What each level of the file hands down to the next. */
interface Properties extends Pick<Field, "access" | "onWrite" | "onRead"> {
  readonly bits: number;
  readonly resetValue: bigint;
  readonly resetMask: bigint;
}

const DEFAULTS: Properties = {
  ...{ bits: 32, resetValue: 0n, resetMask: -1n },
  ...{ access: "read-write", onWrite: "modify", onRead: undefined },
};

/** A named place: one element of an array, or a thing that is no array. */
interface Instance {
  readonly name: string;
  readonly offset: number;
}

function propertiesOf(definition: Definition, outer: Properties): Properties {
  const own = <Value>(tag: string, read: (element: Element) => Value): Value | undefined => {
    const element = definition.value(tag);
    return element && read(element);
  };
  return {
    // Some vendors write a size of 0 for a level that has no default of its own.
    bits: own("size", (size) => numberOf(size, 0, MAX_REGISTER_BITS)) || outer.bits,
    resetValue: own("resetValue", bigNumberOf) ?? outer.resetValue,
    resetMask: own("resetMask", bigNumberOf) ?? outer.resetMask,
    access: own("access", (access) => choiceOf(access, ACCESSES, SHORT_ACCESSES)) ?? outer.access,
    onWrite: own("modifiedWriteValues", (effect) => choiceOf(effect, WRITE_EFFECTS)) ?? outer.onWrite,
    onRead: own("readAction", (effect) => choiceOf(effect, READ_EFFECTS)) ?? outer.onRead,
  };
}

/** A derived field may be placed in another notation than its source, or be moved and keep its width. */
function placeOf(field: Definition): Pick<Field, "lsb" | "width"> {
  let place: Pick<Field, "lsb" | "width"> | undefined;
  for (const { element } of field.lineage.toReversed()) {
    const [lsb, msb, offset, width] = ["lsb", "msb", "bitOffset", "bitWidth"].map((tag) => {
      const given = element.one(tag);
      return given?.text ? numberOf(given, 0, MAX_REGISTER_BITS) : undefined;
    });
    const range = element.one("bitRange");
    const ends = range?.text ? bitRangeOf(range) : { lsb: lsb ?? offset ?? place?.lsb, msb };
    if (ends.lsb === undefined) throw element.error(`the field ${field.name} has no <bitRange>, <lsb> or <bitOffset>`);
    if (ends.msb !== undefined && ends.msb < ends.lsb)
      throw element.error(`the field ${field.name} ends at bit ${ends.msb}, below its start at bit ${ends.lsb}`);
    place = { lsb: ends.lsb, width: ends.msb === undefined ? (width ?? place?.width ?? 1) : ends.msb - ends.lsb + 1 };
  }
  return place as Pick<Field, "lsb" | "width">;
}

/** The parts of fields that lie in some bits of their register, counted from the first of those. */
function fieldsWithin(fields: readonly Field[], from: number, bits: number): Field[] {
  return fields.flatMap((field) => {
    const [lsb, end] = [Math.max(field.lsb - from, 0), Math.min(field.lsb + field.width - from, bits)];
    return end > lsb ? { ...field, lsb, width: end - lsb } : [];
  });
}

/** Expands the definitions of one file, within the limits. */
class Expander {
  private parts = 0;
  private registers = 0;
  private peripherals = 0;

  peripheralsOf(definition: Definition, outer: Properties): Peripheral[] {
    const properties = propertiesOf(definition, outer);
    const start = numberOf(definition.required("baseAddress"));
    const blocks = definition.lineage.map(({ element }) => element.all("addressBlock")).find(({ length }) => length);
    // Interrupts are not inherited: a derived peripheral that lists none does not share its source's.
    const interrupts = definition.element.all("interrupt").flatMap((interrupt) => {
      const [name, value] = [interrupt.one("name")?.text ?? "", interrupt.one("value")];
      // A negative number is one of the core's own exceptions.
      return value?.text && !value.text.startsWith("-") ? { name, number: numberOf(value) } : [];
    });
    return this.instancesOf(definition, "").map(({ name, offset }) => {
      if (++this.peripherals > MAX_PERIPHERALS)
        throw definition.element.error(`a chip may have at most ${MAX_PERIPHERALS} peripherals`);
      this.count(definition, blocks?.length ?? 0);
      const base = start + offset;
      const ranges = (blocks ?? []).flatMap((block) => {
        const [from, size] = [block.one("offset"), block.one("size")].map((each) => (each?.text ? numberOf(each) : 0));
        return size > 0 && base + from + size <= ADDRESS_SPACE ? { base: base + from, size } : [];
      });
      const registers: ChipRegister[] = [];
      this.addMembers(registers, definition, { name, offset: base }, properties, 0);
      return { name, base, ranges, interrupts, registers: registers.sort((a, b) => a.address - b.address) };
    });
  }

  /** `holder` is a peripheral or a cluster, and `at` has its full name and its address. */
  private addMembers(list: ChipRegister[], holder: Definition, at: Instance, outer: Properties, depth: number): void {
    if (depth > MAX_CLUSTER_DEPTH) throw holder.element.error(`clusters may nest at most ${MAX_CLUSTER_DEPTH} deep`);
    for (const member of holder.members) {
      const properties = propertiesOf(member, outer);
      const start = at.offset + numberOf(member.required("addressOffset"));
      const places = this.instancesOf(member, `${at.name}.`).map(({ name, offset }) => {
        return { name, offset: start + offset };
      });
      if (member.kind === "register") this.addRegisters(list, member, places, properties);
      else for (const place of places) this.addMembers(list, member, place, properties, depth + 1);
    }
  }

  private addRegisters(list: ChipRegister[], register: Definition, places: Instance[], properties: Properties): void {
    const { bits: allBits, resetValue, resetMask } = properties;
    const allFields = this.fieldsOf(register, properties);
    for (let from = 0; from < allBits; from += 32) {
      const bits = Math.min(allBits - from, 32);
      const fields = fieldsWithin(allFields, from, bits);
      const reset = Number(BigInt.asUintN(bits, (resetValue & resetMask) >> BigInt(from)));
      this.count(register, fields.length * Math.max(places.length - 1, 0));
      for (const { name, offset } of places) {
        const address = offset + from / 8;
        if (address + bits / 8 > ADDRESS_SPACE)
          throw register.element.error(`${name} lies past 4 GiB, the end of the address space`);
        if (++this.registers > MAX_REGISTERS)
          throw register.element.error(`a chip may have at most ${MAX_REGISTERS} registers`);
        list.push({ name: allBits > 32 ? `${name}.WORD${from / 32}` : name, address, bits, reset, fields });
      }
    }
  }

  private fieldsOf(register: Definition, outer: Properties): Field[] {
    const traitsOf = ({ access, onWrite, onRead }: Properties): Omit<Field, "name" | "lsb" | "width"> => {
      return { access, onWrite, onRead };
    };
    if (register.members.length === 0) return [{ name: "", lsb: 0, width: outer.bits, ...traitsOf(outer) }];
    return register.members.flatMap((field) => {
      const { lsb, width } = placeOf(field);
      const traits = traitsOf(propertiesOf(field, outer));
      return this.instancesOf(field, "").map(({ name, offset }) => ({ name, lsb: lsb + offset, width, ...traits }));
    });
  }

  private instancesOf(definition: Definition, prefix: string): Instance[] {
    const { name, element } = definition;
    const hasPlaceholder = name.includes("%s");
    // What is derived from an array is a single thing, unless its own name says otherwise.
    const dim = hasPlaceholder ? definition.required("dim") : element.one("dim");
    const count = dim?.text ? numberOf(dim) : 1;
    this.count(definition, Math.max(count, 1));
    const isArray = hasPlaceholder || count !== 1;
    const step = count > 1 ? numberOf(definition.required("dimIncrement")) : 0;
    // A list of indices belongs to the `dim` beside it.
    const dimIndex = element.one("dim") ? element.one("dimIndex") : definition.value("dimIndex");
    const pattern = hasPlaceholder || !isArray ? name : `${name}[%s]`;
    return indicesOf(isArray && dimIndex?.text ? dimIndex : undefined, count).map((index, at) => {
      const full = prefix + pattern.replace("%s", () => index);
      if (full.length > MAX_NAME_LENGTH)
        throw element.error(`a name, with those around it, may have at most ${MAX_NAME_LENGTH} characters`);
      return { name: full, offset: at * step };
    });
  }

  private count({ element }: Definition, parts: number): void {
    this.parts += parts;
    if (this.parts > MAX_PARTS)
      throw element.error(`a chip may have at most ${MAX_PARTS} parts, once <dim> and derivedFrom are expanded`);
  }
}

/** Throws PlatformError. */
export function readSvd(file: string): Chip {
  const error = (message: string, options?: ErrorOptions): Error => new PlatformError(message, options);
  const bytes = readStart(file, MAX_FILE_BYTES + 1, "an SVD file");
  const root = parseXml(bytes, { file, kind: "an SVD file", error }).one("device");
  if (root === undefined) throw error(`${file}:1: this is not an SVD file: its root is not <device>`);
  const device = new Definition(root);
  if (device.members.length === 0) throw root.error("the device has no <peripheral>");
  const unit = device.value("addressUnitBits");
  // Some vendors give the width of the bus here, and count in bytes all the same.
  if (unit !== undefined && ![8, 32].includes(numberOf(unit)))
    throw unit.error(`only chips that address bytes can be simulated, and <addressUnitBits> is ${unit.text}`);
  const cpu = root.one("cpu");
  const endian = cpu?.one("endian");
  if (endian?.text.toLowerCase() === "big") throw endian.error("only little-endian chips can be simulated");
  const [priorityBits, interrupts] = ["nvicPrioBits", "deviceNumInterrupts"].map((tag) => {
    const element = cpu?.one(tag);
    return (element?.text && numberOf(element)) || undefined;
  });
  const expander = new Expander();
  const properties = propertiesOf(device, DEFAULTS);
  const peripherals = device.members.flatMap((peripheral) => expander.peripheralsOf(peripheral, properties));
  return { file, cpu: cpu?.one("name")?.text, priorityBits, interrupts, peripherals };
}
