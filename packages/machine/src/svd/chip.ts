// What a CMSIS-SVD file says, with all derivation, inheritance and arrays resolved. It is plain data, for workers.

export type FieldAccess = "read-only" | "write-only" | "read-write" | "writeOnce" | "read-writeOnce";

export type WriteEffect = "modify" | "clear" | "set" | `${"one" | "zero"}To${"Clear" | "Set" | "Toggle"}`;

export type ReadEffect = "clear" | "set" | "modify" | "modifyExternal";

export interface Field {
  /** Empty for the one field of a register that declares none. */
  readonly name: string;
  readonly lsb: number;
  readonly width: number;
  readonly access: FieldAccess;
  readonly onWrite: WriteEffect;
  readonly onRead: ReadEffect | undefined;
}

/** It has at most 32 bits. A wider one of the file has become several. */
export interface ChipRegister {
  /** With its peripheral and clusters: `PORT.GROUP[0].DIR`. */
  readonly name: string;
  readonly address: number;
  readonly bits: number;
  readonly reset: number;
  readonly fields: readonly Field[];
}

export interface Peripheral {
  readonly name: string;
  readonly base: number;
  /** Its address blocks. Vendors' registers do not always lie within them. */
  readonly ranges: readonly { readonly base: number; readonly size: number }[];
  readonly interrupts: readonly { readonly name: string; readonly number: number }[];
  readonly registers: readonly ChipRegister[];
}

export interface Chip {
  readonly file: string;
  /** As the file names it: `CM0+`. */
  readonly cpu: string | undefined;
  readonly priorityBits: number | undefined;
  readonly interrupts: number | undefined;
  readonly peripherals: readonly Peripheral[];
}

/** Bits are numbered through the whole address space: bit 0 of the byte at address A is number 8A. */
export interface BitRange {
  readonly first: number;
  readonly width: number;
}

/** Makes some bits always read as a `value`, or as the bits from number `source` on have been written. */
export type Override = BitRange & ({ readonly value: number } | { readonly source: number });

/** The registers in one range of addresses, which may be those of several peripherals. One device holds them. */
export interface RegisterBlock {
  readonly name: string;
  readonly base: number;
  readonly size: number;
  readonly registers: readonly ChipRegister[];
  readonly overrides: readonly Override[];
}

export function bitsOf({ address, bits }: ChipRegister, field?: Field): BitRange {
  return { first: 8 * address + (field?.lsb ?? 0), width: field?.width ?? bits };
}

/** Those of the bits that lie in the 32 from an address, as a signed mask. */
export function maskAt(address: number, { first, width }: BitRange): number {
  const [low, end] = [Math.max(first - 8 * address, 0), Math.min(first + width - 8 * address, 32)];
  return end > low ? (2 ** end - 2 ** low) | 0 : 0;
}

export function nameOf(register: ChipRegister, field: Field): string {
  return field.name === "" ? register.name : `${register.name}.${field.name}`;
}

/** The registers that an access reaches. There are several if it is wide, or if they are alternates. */
export function registersAt({ registers }: RegisterBlock, address: number, size: number): ChipRegister[] {
  return registers.filter((each) => each.address < address + size && address < each.address + each.bits / 8);
}

export function peripheralNamed(chip: Chip | undefined, name: string): Peripheral | undefined {
  return chip?.peripherals.find((each) => each.name.toUpperCase() === name.toUpperCase());
}
