import { describeKey } from "../load/symbols.ts";
import { Caching, type Mmu } from "../memory/mmu.ts";
import { Right } from "../memory/protection.ts";
import type { Transaction } from "../memory/transaction.ts";
import { GuestFault } from "../state/guest-fault.ts";
import type { ObservedInstruction } from "../state/instruction.ts";
import { type AddressRange, hex, Slot } from "../state/layout.ts";
import { isOpenAt, tablesOfFlatMap } from "./flat-map.ts";
import type { PagedCore } from "./paged-core.ts";
import { PagedMemory } from "./paged-memory.ts";
import { NO_DESCRIPTOR, Walker } from "./walker.ts";

/** A map that has been flat is given up after it has been checked this often, or when aliases of RAM are this busy. */
const MAX_FLAT_CHECKS = 256;
const ALIASES = { uses: 1 << 12, instructions: 1 << 20 };

/**
 * Translates the addresses of a core that has turned its MMU on. While the map is flat, the engines run as they do with no MMU, and
 * only addresses outside RAM and ROM are walked. After that they look every address up, for good. No result shows which it is.
 */
export class Paging {
  /** Once the map has not been flat. */
  paged: PagedMemory | undefined;
  /** While it is flat, the tables that say so. Translated code makes no store to them. */
  tables: AddressRange = { base: 0, size: 0 };
  /** Whether `settle` must be called before the next instruction. */
  isStale = true;
  /** What `translate` has found. */
  physical = 0;
  readonly walker: Walker;

  private flatChecks = 0;
  private readonly aliases = { uses: 0, since: 0, areBusy: false };

  constructor(
    private readonly parts: PagedCore,
    readonly mmu: Mmu,
  ) {
    this.walker = new Walker(parts, mmu);
    parts.paging = parts.space.tables = parts.code.tables = this;
    this.noteChange();
  }

  /** The front end calls one of these three when a register has changed: any, the `context`, or the place of the root table. */
  noteChange(): void {
    this.parts.space.caching = Caching.WriteBack;
    this.paged?.dependencies.clear();
    this.noteContext();
  }

  noteContext(): void {
    if (this.paged === undefined) this.interrupt();
    else this.paged.tlb.select(this.mmu.context, this.mmu.isPrivileged);
  }

  noteRoot(): void {
    if (this.paged === undefined) this.interrupt();
    else this.paged.dependencies.rebase();
  }

  /** Hears of a write to the core's own memory. Returns whether translated code would have had to leave it to the interpreter. */
  noteWrite(offset: number, length: number): boolean {
    const { paged, parts } = this;
    if (paged !== undefined) {
      const hasRevoked = paged.dependencies.noteWrite((parts.ram.base + offset) | 0, length);
      if (hasRevoked) parts.onRemap(false);
      return hasRevoked;
    }
    if (!this.holdsTables(offset, length)) return false;
    this.interrupt();
    return true;
  }

  /** Whether bytes of the core's own memory are among the tables of a flat map. */
  holdsTables(offset: number, length: number): boolean {
    const { base, size } = this.tables;
    const address = (this.parts.ram.base + offset) >>> 0;
    return address < base + size && address + length > base;
  }

  /** Decides how the engines are to run. Returns false if that must wait for another core in main memory. */
  settle(): boolean {
    const { parts, mmu, walker } = this;
    if (this.paged === undefined && mmu.isOn) {
      // In main memory only a flat map is translated.
      const mayBeFlat =
        parts.transaction !== undefined || (++this.flatChecks <= MAX_FLAT_CHECKS && !this.aliases.areBusy);
      walker.isRefused = false;
      const tables = mayBeFlat ? tablesOfFlatMap(parts, mmu, walker) : undefined;
      if (walker.isRefused) return false;
      if (tables === undefined) this.startPaging();
      else if (tables.base !== this.tables.base || tables.size !== this.tables.size) {
        this.tables = tables;
        parts.rights.revokeAll();
        parts.code.listener?.discardAll();
      }
    }
    if (parts.code.pages?.isFull) this.renumberCode();
    this.isStale = false;
    return true;
  }

  /** For the interpreter, while the MMU is on. Returns whether an access has the right, and then sets `physical` and its caching. */
  translate(address: number, right: Right, isUnprivileged = false): boolean {
    const { parts, paged } = this;
    const { space } = parts;
    const view = isUnprivileged ? Slot.UserView : Slot.View;
    const writes = right === Right.Write;
    space.caching = Caching.WriteBack;
    this.physical = address;
    if (paged === undefined) {
      if (space.isPlain(address, 1, writes)) return true;
    } else if (right !== Right.Execute) {
      const addend = paged.tlb.addendFor(view, address, writes);
      const known =
        addend === undefined
          ? writes && paged.guardedAddressOf(view, address)
          : (address + addend - parts.layout.ram + parts.ram.base) | 0;
      if (typeof known === "number") {
        this.physical = known;
        return true;
      }
    }
    const mapping = this.walker.walk(address);
    const { sharedDescriptor } = this.walker;
    if (sharedDescriptor !== undefined) {
      const cure = "its tables must be in the core's own memory, in main memory or in ROM";
      throw this.refusal(`the MMU's descriptor at ${hex(sharedDescriptor)} is in shared RAM`, cure, sharedDescriptor);
    }
    const rights = isUnprivileged || !this.mmu.isPrivileged ? mapping.userRights : mapping.privilegedRights;
    if ((rights & right) === 0) return false;
    this.physical = mapping.physical;
    space.caching = mapping.caching;
    if (mapping.physical !== address) this.noteAlias(address, right);
    if (right !== Right.Execute) paged?.grant(view, address, mapping, writes);
    return true;
  }

  /** As the host sees it: the physical address of a virtual one, whatever the rights are, or undefined if it has none. */
  peek(address: number): number | undefined {
    return this.mmu.isOn ? this.walker.peek(address) : address >>> 0;
  }

  /** The physical address of bytes that an instruction is about to access, or undefined unless they lie in one mapped block. */
  locate(address: number, length: number): number | undefined {
    if (!this.mmu.isOn || (this.paged === undefined && this.parts.space.isPrivate(address, length))) return address;
    const { isMapped, physical, extent } = this.walker.walk(address | 0);
    return isMapped && (address & (extent - 1)) + length <= extent ? physical >>> 0 : undefined;
  }

  /** `Transaction.admitsInstruction`, with the claims on the descriptors that the instruction will use. */
  admits(transaction: Transaction, seen: Readonly<ObservedInstruction>): boolean {
    const { dataAddress, dataLength } = seen;
    const isFlat = this.paged === undefined && this.parts.space.isPrivate(dataAddress, dataLength);
    if (!this.mmu.isOn || isFlat || dataLength === 0) return transaction.admitsInstruction(seen);
    for (let done = 0; done < dataLength; ) {
      const { isMapped, physical, extent } = this.walker.walk((dataAddress + done) | 0);
      if (!isMapped) return !this.walker.isRefused;
      const length = Math.min(dataLength - done, extent - (physical & (extent - 1)));
      if (!transaction.admitsInstruction({ ...seen, dataAddress: physical >>> 0, dataLength: length })) return false;
      done += length;
    }
    return true;
  }

  /** Whether translated code may keep a value that it has read from a device at this physical address. */
  mayLease(address: number): boolean {
    if (this.paged !== undefined) return false;
    return isOpenAt(address, this.walker.walk(address), Right.Read) && this.walker.leaf === NO_DESCRIPTOR;
  }

  /** Forgets the numbers of all pages of code, with their instructions. */
  private renumberCode(): void {
    this.parts.code.usePages();
    this.paged?.tlb.revokeAll();
  }

  /** For a core that is suspended. Its next instance starts as if the MMU had just been turned on. */
  release(): void {
    if (this.paged === undefined) return;
    this.parts.code.leavePages();
    this.paged.tlb.release();
  }

  private interrupt(): void {
    this.isStale = true;
    this.parts.onRemap(true);
  }

  private startPaging(): void {
    const { parts } = this;
    parts.rights.revokeAll();
    this.paged = new PagedMemory(parts, this.mmu, this.walker);
    this.tables = { base: 0, size: 0 };
    parts.rights.tlb = this.paged.tlb;
    this.renumberCode();
  }

  private refusal(cause: string, cure: string, address: number): GuestFault {
    const { pc } = this.parts.cpu;
    return new GuestFault(`${cause}, at PC ${describeKey(this.parts, pc)}; ${cure}`, (pc & ~1) >>> 0, address >>> 0);
  }

  /** An access has gone to another address than its own. */
  private noteAlias(address: number, right: Right): void {
    const { parts, aliases, physical } = this;
    const { cpu, space, instruments } = parts;
    const tool = right === Right.Execute ? undefined : instruments?.needsIdentity;
    const isMemory = (at: number): boolean => space.isPrivate(at, 1) || space.isShared(at, 1);
    if (tool !== undefined && (isMemory(physical) || isMemory(address)))
      throw this.refusal(
        `the MMU maps ${hex(address)} to ${hex(physical)}`,
        `${tool} needs data to be mapped to itself`,
        address,
      );
    if (this.paged !== undefined || !space.isPrivate(physical, 1) || ++aliases.uses < ALIASES.uses) return;
    aliases.areBusy = cpu.instructions - aliases.since < ALIASES.instructions;
    aliases.uses = 0;
    aliases.since = cpu.instructions;
    if (aliases.areBusy) this.interrupt();
  }
}
