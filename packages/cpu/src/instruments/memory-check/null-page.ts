// Accesses through a null pointer. Address 0 is ordinary memory on many chips, and start-up code has business with the
// vectors there. So a finding is taken back when what follows shows that it was about those.
import { Flow } from "../../state/instruction.ts";
import { type ToolParts, wordAt } from "../tool.ts";
import type { Reporter } from "./records.ts";
import { type Shadow, Zone } from "./shadow.ts";

/** In bytes from address 0: what counts where there is no memory, where there is, and where the firmware lies there. */
export const NULL_REACH = { unmapped: 4096, empty: 256, vectors: 64 };

export class NullPage {
  /** The findings of a run of reads from address 0 up, where that has got to, and the first word of it. */
  private reads: { retractions: (() => void)[]; next: number; firstWord: number } | undefined;
  /** The findings of writes to the vectors, by the key of the instruction. Null says that it has written a vector. */
  private readonly writes = new Map<number, (() => void) | null | undefined>();
  /** The bytes of functions, and of a long table of vectors. Only a write to these is suspect. */
  private readonly readable = new Set<number>();

  constructor(
    private readonly tool: ToolParts,
    private readonly shadow: Shadow,
    private readonly report: Reporter,
  ) {
    const { segments, symbols } = tool.image;
    for (let address = 0; address < NULL_REACH.empty && shadow.covers(address, 1); address++) {
      const isUsed = segments.some((each) => (address - each.virtualAddress) >>> 0 < each.memorySize);
      const symbol = isUsed ? symbols.at(address) : undefined;
      const isOwned = address >= NULL_REACH.vectors || (symbol !== undefined && symbol.address > 0 && symbol.size > 0);
      if (isUsed && isOwned && symbol?.size && (symbol.address === 0 || this.isCode(address)))
        this.readable.add(address);
      if (!(isUsed && isOwned) || this.readable.has(address)) shadow.setZone(address, 1, Zone.Null);
    }
  }

  noteAccess(what: string, key: number, address: number, length: number, writes: boolean, isLoaded: boolean): void {
    if (!writes && this.readable.has(address)) return;
    const isVector = address < NULL_REACH.vectors || this.readable.has(address);
    if (writes && isVector && this.writes.get(key) === null) return;
    const retract = this.report("null", `${what}, through a null pointer`, address);
    if (writes && isVector) this.writes.set(key, retract ?? this.writes.get(key));
    if (writes || !isLoaded) return;
    if (address === 0) this.reads = { retractions: [], next: 0, firstWord: wordAt(this.tool.parts, 0) };
    const { reads } = this;
    if (reads === undefined || address > reads.next) return;
    if (retract !== undefined) reads.retractions.push(retract);
    reads.next = Math.max(reads.next, address + length);
    // All of the table has been copied, or summed.
    if (reads.next >= NULL_REACH.vectors || !this.isNullToRead(reads.next)) this.excuseReads();
  }

  /** A write has been made. A jump, or the address of a function, is a vector. */
  noteWritten(key: number, address: number): void {
    const { parts, introspection, image } = this.tool;
    const { code, decoder } = parts;
    if (!this.writes.has(key)) return;
    const word = wordAt(this.tool.parts, address & ~3);
    const insn = decoder.decode(address & ~3, word);
    decoder.classify(insn, code.peek);
    const isJump = decoder.shortestAt(insn.key) === 4 && insn.flow !== Flow.None && !introspection.isConditional(insn);
    const target = (word & ~1) >>> 0;
    if (!isJump && !(this.isCode(target) && target > 0 && image.symbols.at(target)?.address === target)) return;
    this.writes.get(key)?.();
    this.writes.set(key, null);
  }

  /** The first vector may be the stack pointer to start with, which an operating system takes again. */
  noteStackPointer(value: number): void {
    if (this.reads?.firstWord === value) this.excuseReads();
  }

  private isCode(address: number): boolean {
    return this.tool.image.symbols.codeSections().some((each) => (address - each.address) >>> 0 < each.bytes.length);
  }

  private isNullToRead(address: number): boolean {
    return this.shadow.zoneAt(address) === Zone.Null && !this.readable.has(address);
  }

  private excuseReads(): void {
    for (const retract of this.reads?.retractions ?? []) retract();
    this.reads = undefined;
  }
}
