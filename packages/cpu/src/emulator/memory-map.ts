import { zeroFill } from "../load/place.ts";
import type { AccessSize } from "../memory/address-space.ts";
import { type Bank, rangeAt } from "../memory/private-memories.ts";
import { Right } from "../memory/protection.ts";
import type { CoreParts } from "../parts.ts";
import type { GuestFault } from "../state/guest-fault.ts";
import { type AddressRange, hex, RESERVED_RANGE } from "../state/layout.ts";
import type { Retranslation } from "./retranslation.ts";

/** Whether the guest may read, write and execute. No memory can be written and not read. */
export type MemoryRights = "" | "r" | "rw" | "rx" | "rwx" | "x";

/** Serves a region of I/O. `offset` is from the base that it was mapped at. An access that has no callback faults. */
export interface IoHandler {
  /** Returns the value, or undefined for a bus fault. */
  read?(offset: number, size: AccessSize): number | undefined;
  /** Returns false for a bus fault. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a callback that never faults needs no return statement
  write?(offset: number, size: AccessSize, value: number): boolean | void;
}

export interface MappedRegion extends AddressRange {
  readonly rights: MemoryRights;
  readonly isIo: boolean;
}

export interface Region extends Bank {
  readonly rights: number;
  readonly io: { readonly handler: IoHandler; readonly base: number } | undefined;
}

const RIGHTS: Readonly<Record<MemoryRights, number>> = {
  "": 0,
  r: Right.Read,
  rw: Right.Read | Right.Write,
  rx: Right.Read | Right.Execute,
  rwx: Right.All,
  x: Right.Execute,
};
const RIGHT_NAMES = new Map(Object.entries(RIGHTS).map(([name, rights]) => [rights, name as MemoryRights]));

/** `Instruction.banks` has this many bits, and translated code compares an address with each region that has one of them. */
const BANK_BITS = 30;

function rightsOf(name: MemoryRights): number {
  if (Object.hasOwn(RIGHTS, name)) return RIGHTS[name];
  const names = Object.keys(RIGHTS).map((each) => `"${each}"`);
  throw new RangeError(`the rights must be one of ${names.join(", ")}, not "${name}"`);
}

function describe({ base, size }: AddressRange): string {
  return `${hex(base)} to ${hex(base + size - 1)}`;
}

export function checkRange(base: number, size: number): AddressRange {
  if (Number.isInteger(base) && Number.isInteger(size) && base >= 0 && size > 0 && base + size <= 2 ** 32)
    return { base, size };
  if (typeof base !== "number" || typeof size !== "number")
    throw new TypeError(`the base and the size of a range must be numbers, not ${typeof base} and ${typeof size}`);
  throw new RangeError(`${size} bytes from ${base} are no range in an address space of 32 bits`);
}

function checkRegion(base: number, size: number): AddressRange {
  const range = checkRange(base, size);
  if (base % 4 === 0 && size % 4 === 0) return range;
  throw new RangeError(`the base and the size of ${describe(range)} must be multiples of 4`);
}

function overlap(one: AddressRange, other: AddressRange): AddressRange | undefined {
  const base = Math.max(one.base, other.base);
  const size = Math.min(one.base + one.size, other.base + other.size) - base;
  return size > 0 ? { base, size } : undefined;
}

function regionOf({ base, size }: AddressRange, { rights, bit, io }: Pick<Region, "rights" | "bit" | "io">): Region {
  return {
    base,
    size,
    bit,
    readOnly: (rights & Right.Write) === 0,
    isReadable: (rights & Right.Read) !== 0,
    isExecutable: (rights & Right.Execute) !== 0,
    isWrapped: base > RESERVED_RANGE.base,
    dataLatency: 0,
    jumpLatency: 0,
    fetchLatency: 0,
    rights,
    io,
  };
}

/** Puts regions in order, and joins neighbours that are alike, so that translated code has few bounds to check. */
function joined(regions: Region[]): Region[] {
  const result: Region[] = [];
  for (const region of regions.sort((one, other) => one.base - other.base)) {
    const last = result.at(-1);
    if (
      last === undefined ||
      last.base + last.size < region.base ||
      last.rights !== region.rights ||
      last.io !== region.io
    )
      result.push(region);
    else
      result[result.length - 1] = regionOf(
        { base: last.base, size: last.size + region.size },
        last.size < region.size ? region : last,
      );
  }
  return result;
}

/** The regions of an emulator's address space. Memory that is not mapped holds zeros. */
export class MemoryMap {
  /** In order. The array is replaced at each change, so a snapshot can keep it. */
  regions: readonly Region[] = [];
  /** Hears that the regions are about to change. */
  beforeChange: () => void = () => {};
  private made = 0;

  constructor(
    private readonly parts: CoreParts,
    private readonly retranslation: Retranslation,
  ) {}

  list(): MappedRegion[] {
    return this.regions.map(({ base, size, rights, io }) => {
      return { base, size, rights: RIGHT_NAMES.get(rights) as MemoryRights, isIo: io !== undefined };
    });
  }

  at(address: number): Region | undefined {
    return rangeAt(this.regions, address);
  }

  allows(address: number, right: Right): boolean {
    return ((this.at(address)?.rights ?? 0) & right) !== 0;
  }

  /** A core takes any address that refuses it for an unmapped one, so this corrects the message of its fault. */
  explain(fault: GuestFault): void {
    const { address, kind } = fault;
    const region = address === undefined || kind !== "memory" ? undefined : this.at(address);
    if (region === undefined || this.parts.paging?.mmu.isOn === true) return;
    if (region.io === undefined && region.rights === Right.All) return;
    // A misaligned access may start in a region that allows it, and run over its end.
    const next = ((address as number) | 3) + 1;
    if (!region.readOnly && (address as number) % 4 !== 0 && this.at(next >>> 0) === undefined) return;
    const what = region.io === undefined ? "RAM" : "I/O";
    const message = fault.message.replace("unmapped", "protected");
    fault.message = `${message} (${describe(region)} is ${what} with the rights "${RIGHT_NAMES.get(region.rights)}")`;
  }

  map(base: number, size: number, rights: MemoryRights, handler?: IoHandler): void {
    const range = checkRegion(base, size);
    const other = this.regions.find((region) => overlap(region, range));
    if (other !== undefined)
      throw new RangeError(`${describe(range)} overlaps ${describe(other)}, which is mapped already`);
    if (handler === undefined && overlap(range, RESERVED_RANGE))
      throw new RangeError(`${describe(range)} overlaps ${describe(RESERVED_RANGE)}, where only I/O can be mapped`);
    const io = handler && { handler, base };
    this.replace(joined([...this.regions, regionOf(range, { rights: rightsOf(rights), bit: this.nextBit(), io })]));
  }

  unmap(base: number, size: number): void {
    const { inside, outside } = this.cut(checkRegion(base, size));
    for (const region of inside) zeroFill(this.parts, region.base, region.base + region.size);
    this.replace(outside);
  }

  protect(base: number, size: number, name: MemoryRights): void {
    const rights = rightsOf(name);
    const { inside, outside } = this.cut(checkRegion(base, size));
    const device = inside.find(({ io }) => io !== undefined);
    if (device !== undefined && rights & Right.Execute)
      throw new RangeError(`${describe(device)} is I/O, where no code can run`);
    const changed = inside.map((region) => regionOf(region, { rights, bit: this.nextBit(), io: region.io }));
    this.replace(joined([...outside, ...changed]));
  }

  /** It leaves the contents alone. */
  replace(regions: readonly Region[]): void {
    const { regions: old, parts } = this;
    if (regions === old) return;
    this.beforeChange();
    const kept = new Set(regions);
    for (const region of old) if (region.io === undefined && !kept.has(region)) this.noteLosses(region, regions);
    this.regions = regions;
    // The core's parts all hold this one array, whose first bank is empty.
    const banks = parts.banks as Bank[];
    banks.length = 1;
    for (const region of regions) if (region.io === undefined) banks.push(region);
    if (banks.length > BANK_BITS) this.retranslation.checkAddresses();
    parts.paging?.noteChange();
  }

  private nextBit(): number {
    return 1 << (this.made++ % BANK_BITS);
  }

  /** Throws unless all of the range is mapped. */
  private cut(range: AddressRange): { inside: Region[]; outside: Region[] } {
    const inside: Region[] = [];
    const outside: Region[] = [];
    const end = range.base + range.size;
    let reached = range.base;
    for (const region of this.regions) {
      const common = overlap(region, range);
      if (common === undefined) {
        outside.push(region);
        continue;
      }
      if (common.base > reached) break;
      reached += common.size;
      inside.push(regionOf(common, region));
      if (region.base < range.base)
        outside.push(regionOf({ base: region.base, size: range.base - region.base }, region));
      if (region.base + region.size > end)
        outside.push(regionOf({ base: end, size: region.base + region.size - end }, region));
    }
    if (reached < end) throw new RangeError(`nothing is mapped at ${hex(reached)}, in ${describe(range)}`);
    return { inside, outside };
  }

  /** Takes back what has been decoded or translated on the strength of rights that a region of RAM is losing. */
  private noteLosses(old: Region, regions: readonly Region[]): void {
    const end = old.base + old.size;
    let reached = old.base;
    const advance = (to: number, rights: number): void => {
      if (to > reached) this.retranslation.restrict({ base: reached, size: to - reached }, old.rights & ~rights);
      reached = to;
    };
    for (const region of regions) {
      const common = region.io === undefined ? overlap(region, old) : undefined;
      if (common === undefined) continue;
      advance(common.base, 0);
      advance(common.base + common.size, region.rights);
    }
    advance(end, 0);
  }
}
