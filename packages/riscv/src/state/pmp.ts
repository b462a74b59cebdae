import { type Protection, Right } from "@tandemsim/cpu";
import { USER } from "../decode/instruction.ts";
import { Mstatus, Word } from "./hart.ts";

export const PMP_ENTRIES = 16;
const ADDRESS_SPACE = 2 ** 32;

/** The byte that configures an entry. Its three low bits are `Right`s. */
const enum Config {
  Mode = 3 << 3,
  TopOfRange = 1 << 3,
  FourBytes = 2 << 3,
  Locked = 1 << 7,
  Writable = Locked | Mode | 7,
}

/** The addresses from the end of the stretch before it up to `end`, with their rights by privilege. */
interface Stretch {
  readonly end: number;
  /** Equal for stretches that match the same entry, or none. */
  readonly match: number;
  readonly rights: readonly [machine: number, user: number];
}

/** Physical memory protection, with a grain of four bytes. It keeps the entries as a sorted list of stretches. */
export class Pmp implements Protection {
  /** Bit 0 is set if machine mode lacks any right anywhere, and bit 1 if user mode does. */
  restricted = 0;

  private stretches: Stretch[] = [];
  /** Whether MPRV makes the loads and stores of machine mode count as those of user mode. */
  private isMprvInEffect = false;

  constructor(
    private readonly state: Int32Array,
    private readonly onChange: () => void,
  ) {
    this.sortEntries();
  }

  restricts(privilege: number): boolean {
    return ((this.restricted >> privilege) & 1) !== 0;
  }

  rightsTo(privilege: number, address: number, length: number): number {
    const { stretches } = this;
    const forData = this.isMprvInEffect ? USER : privilege;
    let rights: number = Right.All;
    for (let index = 0; index < stretches.length; index++) {
      const stretch = stretches[index];
      if (stretch.end <= address) continue;
      rights &= (stretch.rights[privilege] & Right.Execute) | (stretch.rights[forData] & ~Right.Execute);
      if (stretch.end >= address + length) break;
    }
    return rights;
  }

  /** Whether an entry matches only some bytes of an access, which then fails in any mode. */
  splits(address: number, length: number): boolean {
    const matchAt = (byte: number): number | undefined => this.stretches.find(({ end }) => byte < end)?.match;
    return this.stretches.length > 1 && matchAt(address) !== matchAt(address + length - 1);
  }

  writeConfigs(register: number, value: number): void {
    let configs = 0;
    for (let lane = 0; lane < 4; lane++) {
      const before = this.configOf(4 * register + lane);
      const wanted = (value >> (8 * lane)) & Config.Writable;
      // The right to write without that to read is reserved.
      const legal = wanted & Right.Read ? wanted : wanted & ~Right.Write;
      configs |= (before & Config.Locked ? before : legal) << (8 * lane);
    }
    this.write(Word.PmpConfigs + register, configs);
  }

  writeAddress(entry: number, value: number): void {
    const next = entry + 1 < PMP_ENTRIES ? this.configOf(entry + 1) : 0;
    const boundsLockedRange = (next & (Config.Locked | Config.Mode)) === (Config.Locked | Config.TopOfRange);
    if ((this.configOf(entry) & Config.Locked) === 0 && !boundsLockedRange)
      this.write(Word.PmpAddresses + entry, value);
  }

  /** Follows a change of `mstatus`. */
  noteStatus(): void {
    if (this.isMprvInEffect === this.wantsMprv) return;
    this.summarise();
    this.onChange();
  }

  /** Follows a change of any of the registers. */
  refresh(): void {
    this.sortEntries();
    this.onChange();
  }

  private get wantsMprv(): boolean {
    return (this.state[Word.Mstatus] & (Mstatus.Mprv | Mstatus.Mpp)) === Mstatus.Mprv;
  }

  private write(word: number, value: number): void {
    if (this.state[word] === (value | 0)) return;
    this.state[word] = value;
    this.refresh();
  }

  private configOf(entry: number): number {
    return (this.state[Word.PmpConfigs + (entry >> 2)] >> (8 * (entry & 3))) & 0xff;
  }

  /** Addresses have 34 bits here. */
  private rangeOf(entry: number, mode: number): [start: number, end: number] {
    const word = this.state[Word.PmpAddresses + entry];
    const address = 4 * (word >>> 0);
    if (mode === Config.TopOfRange)
      return [entry === 0 ? 0 : 4 * (this.state[Word.PmpAddresses + entry - 1] >>> 0), address];
    if (mode === Config.FourBytes) return [address, address + 4];
    const trailingOnes = 32 - Math.clz32(word & ~(word + 1));
    const size = 8 * 2 ** trailingOnes;
    return [address - (address % size), address - (address % size) + size];
  }

  private sortEntries(): void {
    const ranges: { config: number; start: number; end: number }[] = [];
    const bounds = [ADDRESS_SPACE];
    for (let entry = 0; entry < PMP_ENTRIES; entry++) {
      const config = this.configOf(entry);
      if ((config & Config.Mode) === 0) continue;
      const [start, end] = this.rangeOf(entry, config & Config.Mode);
      ranges.push({ config, start, end });
      for (const bound of [start, end]) if (bound > 0 && bound < ADDRESS_SPACE) bounds.push(bound);
    }
    // The first entry that matches decides. Machine mode heeds it only if it is locked.
    this.stretches = bounds
      .sort((a, b) => a - b)
      .map((bound) => {
        const match = ranges.findIndex(({ start, end }) => start < bound && bound <= end);
        const config = ranges[match]?.config ?? 0;
        return {
          end: bound,
          match,
          rights: [config & Config.Locked ? config & Right.All : Right.All, config & Right.All],
        };
      });
    this.summarise();
  }

  private summarise(): void {
    this.isMprvInEffect = this.wantsMprv;
    const lacksAny = (privilege: number): number => Number(this.rightsTo(privilege, 0, ADDRESS_SPACE) !== Right.All);
    this.restricted = lacksAny(0) | (lacksAny(USER) << 1);
  }
}
