import { sharedTablesAt } from "../../memory/main-layout.ts";
import type { ToolParts } from "../tool.ts";

/** The bits of a byte's zone. */
export const enum Zone {
  /** In a block of the heap. */
  Live = 1,
  /** Just outside one. */
  Red = 2,
  Freed = 4,
  /** Where a null pointer leads. */
  Null = 8,
  Forbidden = Red | Freed | Null,
}

/** Ranges up to this many bytes are entered in the journal word by word. */
const SMALL = 64;

/** Two bytes for each byte of a core's own RAM, or of main memory: which of its bits have a value, and its `Zone`. */
export class Shadow {
  readonly defined: Uint8Array;
  readonly zones: Uint8Array;
  readonly base: number;
  /** Whether the tables are those of a main memory, which lie at one place for all cores. */
  readonly isShared: boolean;

  constructor(private readonly tool: ToolParts) {
    const { main, ram, layout } = tool.parts;
    const { defined, zones } = main ? sharedTablesAt(main.memory.tables, main.memory) : tool.tables.at;
    if (main && !main.memory.isShadowed) throw new RangeError("a check of main memory needs one that `isShadowed`");
    this.defined = new Uint8Array(layout.memory.buffer, defined, ram.size);
    this.zones = new Uint8Array(layout.memory.buffer, zones, ram.size);
    this.base = ram.base;
    this.isShared = main !== undefined;
  }

  covers(address: number, length: number): boolean {
    return this.tool.parts.space.isPrivate(address, length);
  }

  /** The bits with no value, of up to four bytes. */
  undefinedAt(address: number, size: number): number {
    let bits = 0;
    for (let index = 0; index < size; index++)
      bits |= (this.defined[address - this.base + index] ^ 0xff) << (8 * index);
    return bits;
  }

  setUndefined(address: number, size: number, bits: number): void {
    const offset = address - this.base;
    this.preserve(offset, offset + size);
    for (let index = 0; index < size; index++) this.defined[offset + index] = ~bits >>> (8 * index);
  }

  /** This and the next leave out what lies beyond the memory. */
  define(address: number, length: number, isDefined: boolean): void {
    const start = Math.max(address - this.base, 0);
    const end = this.endOf(address, length);
    this.preserve(start, end);
    this.defined.fill(isDefined ? 0xff : 0, start, end);
  }

  /** Another core may change the same bytes, so a rollback puts back only those that are as this one has left them. */
  setZone(address: number, length: number, zone: number, sparesLive = false): void {
    const { zones } = this;
    const { tables } = this.tool;
    const start = Math.max(address - this.base, 0);
    const end = this.endOf(address, length);
    if (tables.isRecording) {
      const old = zones.slice(start, end);
      tables.onRollBack(() => {
        for (let at = start; at < end; at++) if (zones[at] === zone) zones[at] = old[at - start];
      });
    }
    if (!sparesLive) zones.fill(zone, start, end);
    else for (let at = start; at < end && zones[at] !== Zone.Live; at++) zones[at] = zone;
  }

  zoneAt(address: number): number {
    return this.zones[address - this.base] ?? 0;
  }

  private endOf(address: number, length: number): number {
    const start = address - this.base;
    return Math.max(Math.min(start + length, this.defined.length), start, 0);
  }

  private preserve(start: number, end: number): void {
    const { defined } = this;
    const { tables } = this.tool;
    if (!tables.isRecording) return;
    if (end - start <= SMALL)
      for (let at = start - (start & 3); at < end; at += 4) tables.preserve(defined.byteOffset + at);
    else tables.onRollBack(defined.set.bind(defined, defined.slice(start, end), start));
  }
}
