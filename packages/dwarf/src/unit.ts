// The units of .debug_info, and the tree of entries in each. A unit is parsed when it is first looked into.
import { At, Form, type Tag } from "./constants.ts";
import type { ElfFile } from "./elf.ts";
import { lastAtOrBefore } from "./elf.ts";
import { type Format, isAddressIndex, isStringIndex, type RawValue, readForm } from "./forms.ts";
import { Reader, stringAt, unlessDamaged } from "./reader.ts";

interface Abbreviation {
  readonly tag: Tag;
  readonly hasChildren: boolean;
  readonly names: At[];
  readonly forms: Form[];
  /** The values of those with the form `implicit_const`. */
  readonly constants: number[];
}

const UT_TYPE = 2;
const UT_SKELETON = 4;
/** These bound the work on damaged data, and are far above what compilers write. */
const MAX_ATTRIBUTES = 128;
const MAX_DEPTH = 256;
const MAX_ORIGINS = 8;

/** A debugging information entry. An attribute that is missing, damaged or of another class is undefined. */
export class Entry {
  readonly tag: Tag;
  readonly children: Entry[] = [];

  constructor(
    readonly unit: Unit,
    readonly offset: number,
    readonly parent: Entry | undefined,
    private readonly abbreviation: Abbreviation,
    private readonly forms: readonly Form[],
    private readonly values: readonly RawValue[],
  ) {
    this.tag = abbreviation.tag;
  }

  has(name: At): boolean {
    return this.abbreviation.names.includes(name);
  }

  form(name: At): Form | undefined {
    return this.forms[this.abbreviation.names.indexOf(name)];
  }

  number(name: At): number | undefined {
    const value = this.raw(name);
    return typeof value === "number" ? value : undefined;
  }

  block(name: At): Buffer | undefined {
    const value = this.raw(name);
    return typeof value === "object" ? value : undefined;
  }

  string(name: At): string | undefined {
    const value = this.number(name);
    return value === undefined ? undefined : this.unit.string(this.form(name) as Form, value, this.unit.bytes);
  }

  address(name: At): number | undefined {
    const [form, value] = [this.form(name), this.number(name)];
    if (value !== undefined && isAddressIndex(form)) return this.unit.indexedAddress(value);
    return form === Form.Addr ? value : undefined;
  }

  reference(name: At): Entry | undefined {
    const [form, value] = [this.form(name), this.raw(name)];
    const { unit } = this;
    if (form === undefined || value === undefined) return undefined;
    if (typeof value === "object") return form === Form.RefSig8 ? unit.units.typeWith(value) : undefined;
    if (form === Form.RefAddr) return unit.units.holding(value)?.entryAt(value);
    return form >= Form.Ref1 && form <= Form.RefUdata ? unit.entryAt(unit.start + value) : undefined;
  }

  /** This entry, then the abstract instance and the declaration from which it takes what it does not say itself. */
  get origins(): Entry[] {
    const origins: Entry[] = [];
    for (let entry: Entry | undefined = this; entry !== undefined && origins.length < MAX_ORIGINS; ) {
      origins.push(entry);
      entry = entry.reference(At.AbstractOrigin) ?? entry.reference(At.Specification);
    }
    return origins;
  }

  /** The first of its `origins` that has an attribute. */
  originWith(name: At): Entry | undefined {
    return this.has(name) ? this : this.origins.find((entry) => entry.has(name));
  }

  get name(): string | undefined {
    return this.originWith(At.Name)?.string(At.Name);
  }

  get type(): Entry | undefined {
    return this.originWith(At.Type)?.reference(At.Type);
  }

  private raw(name: At): RawValue | undefined {
    return this.values[this.abbreviation.names.indexOf(name)];
  }
}

export class Unit implements Format {
  readonly version: number;
  readonly addressSize: number;
  readonly offsetSize: number;
  readonly bytes: Buffer;
  readonly end: number;
  /** For a unit that holds one type: its signature, and the offset of its entry. */
  readonly type: { readonly signature: Buffer; readonly offset: number } | undefined;
  private readonly firstEntry: number;
  private readonly abbreviations = new Map<number, Abbreviation>();
  private readonly abbreviationReader: Reader;
  private top: Entry | null | undefined;
  private all: Entry[] | undefined;

  constructor(
    readonly units: Units,
    readonly start: number,
    header: Reader,
    isInTypes: boolean,
  ) {
    ({ bytes: this.bytes, end: this.end, offsetSize: this.offsetSize } = header);
    this.version = header.u16();
    if (this.version < 2 || this.version > 5) throw new RangeError(`version ${this.version} is unknown`);
    const kind = this.version === 5 ? header.u8() : isInTypes ? UT_TYPE : 0;
    if (this.version === 5) this.addressSize = header.u8();
    this.abbreviationReader = new Reader(units.elf.section(".debug_abbrev"), header.offset());
    this.addressSize ??= header.u8();
    if (this.addressSize !== 4 && this.addressSize !== 8) throw new RangeError("addresses have a strange size");
    if (kind === UT_SKELETON) header.skip(8);
    if (kind === UT_TYPE) this.type = { signature: header.block(8), offset: start + header.offset() };
    this.firstEntry = header.at;
  }

  /** The unit's own entry, without its children. */
  get root(): Entry | undefined {
    if (this.top === undefined) this.top = this.parse(1)[0] ?? null;
    return this.top ?? undefined;
  }

  /** All its entries, in the order of the file, up to any damage. */
  get entries(): readonly Entry[] {
    this.all ??= this.parse(Number.POSITIVE_INFINITY);
    return this.all;
  }

  entryAt(offset: number): Entry | undefined {
    const entry: Entry | undefined = this.entries[lastAtOrBefore(this.entries, offset, (each) => each.offset)];
    return entry?.offset === offset ? entry : undefined;
  }

  /** `inPlace` is the section that the value was read from. */
  string(form: Form, value: number, inPlace: Buffer): string | undefined {
    const { elf } = this.units;
    if (form === Form.String) return stringAt(inPlace, value);
    if (form === Form.LineStrp) return stringAt(elf.section(".debug_line_str"), value);
    if (form === Form.Strp) return stringAt(elf.section(".debug_str"), value);
    if (!isStringIndex(form)) return undefined;
    return stringAt(
      elf.section(".debug_str"),
      this.indexed(".debug_str_offsets", At.StrOffsetsBase, value, this.offsetSize) ?? -1,
    );
  }

  indexedAddress(index: number): number | undefined {
    return this.indexed(".debug_addr", At.AddrBase, index, this.addressSize);
  }

  /** An item of this unit's table in a section, where the attribute `base` says that the table starts. */
  indexed(section: string, base: At, index: number, size: number): number | undefined {
    const start = this.root?.number(base);
    if (start === undefined) return undefined;
    return unlessDamaged(
      () => new Reader(this.units.elf.section(section), start + index * size).unsigned(size),
      undefined,
    );
  }

  private parse(most: number): Entry[] {
    const entries: Entry[] = [];
    const reader = new Reader(this.bytes, this.firstEntry, this.end);
    reader.offsetSize = this.offsetSize;
    const parents: Entry[] = [];
    unlessDamaged(() => {
      while (!reader.isDone && entries.length < most && parents.length < MAX_DEPTH) {
        const offset = reader.at;
        const code = reader.uleb();
        if (code === 0) {
          parents.pop();
          continue;
        }
        const abbreviation = this.abbreviation(code);
        const entry = this.readEntry(reader, offset, parents.at(-1), abbreviation);
        entry.parent?.children.push(entry);
        entries.push(entry);
        if (abbreviation.hasChildren) parents.push(entry);
      }
    }, undefined);
    return entries;
  }

  private readEntry(reader: Reader, offset: number, parent: Entry | undefined, abbreviation: Abbreviation): Entry {
    let { forms } = abbreviation;
    const values: RawValue[] = [];
    for (let index = 0; index < forms.length; index++) {
      if (forms[index] === Form.Indirect) forms = forms.with(index, reader.uleb());
      const form = forms[index];
      values.push(form === Form.ImplicitConst ? abbreviation.constants[index] : readForm(reader, form, this));
    }
    return new Entry(this, offset, parent, abbreviation, forms, values);
  }

  /** Reads the table only as far as this code. */
  private abbreviation(wanted: number): Abbreviation {
    const reader = this.abbreviationReader;
    for (;;) {
      const known = this.abbreviations.get(wanted);
      if (known !== undefined) return known;
      if (reader.bytes[reader.at] === 0) throw new RangeError(`abbreviation ${wanted} is missing`);
      const code = reader.uleb();
      const read: Abbreviation = {
        tag: reader.uleb(),
        hasChildren: reader.u8() !== 0,
        names: [],
        forms: [],
        constants: [],
      };
      for (let name = reader.uleb(), form = reader.uleb(); name !== 0; name = reader.uleb(), form = reader.uleb()) {
        if (read.names.push(name) > MAX_ATTRIBUTES) throw new RangeError("an abbreviation has no end");
        read.forms.push(form);
        read.constants.push(form === Form.ImplicitConst ? reader.sleb() : 0);
      }
      this.abbreviations.set(code, read);
    }
  }
}

/** The units of one file, of which only the headers are read at first. */
export class Units {
  /** Those of .debug_info, in order. */
  readonly list: readonly Unit[];
  private types: readonly Unit[] | undefined;

  constructor(readonly elf: ElfFile) {
    this.list = this.read(".debug_info");
  }

  /** Those that hold one type each. DWARF 4 has a section for them. */
  get typeUnits(): readonly Unit[] {
    this.types ??= [...this.list.filter(({ type }) => type !== undefined), ...this.read(".debug_types")];
    return this.types;
  }

  holding(offset: number): Unit | undefined {
    return this.list[lastAtOrBefore(this.list, offset, ({ start }) => start)];
  }

  typeWith(signature: Buffer): Entry | undefined {
    const unit = this.typeUnits.find(({ type }) => type?.signature.equals(signature));
    return unit?.type && unit.entryAt(unit.type.offset);
  }

  private read(section: string): Unit[] {
    const units: Unit[] = [];
    const reader = new Reader(this.elf.section(section));
    unlessDamaged(() => {
      while (!reader.isDone) {
        const [start, header] = [reader.at, reader.part()];
        if (header.isDone) continue;
        unlessDamaged(() => units.push(new Unit(this, start, header, section === ".debug_types")), 0);
      }
    }, undefined);
    return units;
  }
}
