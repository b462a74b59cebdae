import type { SymbolTable } from "./symbols.ts";

/** A file that cannot be run. The message names the file, the place in it and the cause. */
export class ElfError extends Error {
  override name = "ElfError";

  /** A core from a module may throw the class of its own copy of this package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this, and must match only its own instances
    const [isBase, isOwn] = [this === ElfError, Function.prototype[Symbol.hasInstance].call(this, value)];
    return isOwn || (isBase && value instanceof Error && value.name === "ElfError");
  }
}

export interface ElfSegment {
  /** The physical address, where a loader puts the segment. */
  address: number;
  /** Where the program uses it. This differs for data that start-up code copies from ROM to RAM. */
  virtualAddress: number;
  /** A view into the file's bytes. The rest of the segment, up to `memorySize`, is zero. */
  data: Uint8Array;
  memorySize: number;
  executable: boolean;
  /** How many leading bytes are the ELF file's own headers, which a linker may map along with the code. */
  headerBytes: number;
  /** The file that it comes from, in an image that is made of several. */
  file?: string;
}

export interface ElfImage {
  name: string;
  /** Where it starts, as it is loaded. Bit 0 may name a state, as in a key. */
  entry: number;
  segments: ElfSegment[];
  symbols: SymbolTable;
  /** Set if it was built for another core, or for Linux. */
  mismatch?: Mismatch;
}

/** Why a file may not run as its author meant. */
export interface Mismatch {
  /** The place in the file, what it was built for, and the cure. */
  readonly cause: string;
  /** False if its code has only instructions that the core knows, so that it can be tried. */
  readonly isFatal: boolean;
}

/** What the loaders need to know of an architecture, to tell its files from others. */
export interface FirmwareTarget {
  /** For messages, such as `ARM`. */
  readonly name: string;
  /** The ELF header's `e_machine`. */
  readonly elfMachine: number;
  /** The name of its variant with 64 bits, which is refused. */
  readonly wideName?: string;
  /** Where its usual board has RAM. A core that is given none gets it there, if its firmware starts there or above. */
  readonly ramBase?: number;
  /** For an architecture with a fixed map: the addresses at which chips have their memories. A core that is given none has RAM in all of that. */
  readonly memorySpace?: { readonly base: number; readonly size: number };
  /** Leaves out the file's own headers, which a linker maps in the page before the code, and so often before RAM. */
  readonly dropsHeaders?: boolean;
  /** Its number in a uImage's header, and its name for `mkimage -A`. */
  readonly uImage?: { readonly code: number; readonly name: string };
  /** The compiler and flags that build for it, and the flags that add a C library for bare metal. */
  readonly compiler: string;
  readonly libraryFlags: string;
  /** Reads from an ELF file's sections, and the flags in its header, whether it asks for more than this core has. */
  mismatchOf?(sections: SymbolTable, flags: number): Mismatch | undefined;
  /** The same for a raw binary, Intel HEX or S-records, from the bytes at the lowest address. */
  mismatchOfStart?(bytes: Uint8Array): Mismatch | undefined;
}
