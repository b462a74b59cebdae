import { refuseAsync } from "./synchronous.ts";

const ACCESSES = ["rw", "ro", "wo"];

/** All that there is to say about one 32-bit register, in one place. */
export interface RegisterSpec {
  /** As in the data sheet. */
  name: string;
  /** In bytes, a multiple of 4. */
  offset: number;
  reset?: number;
  /** A read-only register ignores writes, and a write-only one reads as 0. The default is `rw`. */
  access?: "rw" | "ro" | "wo";
  /** The bits that exist. The default is all 32. */
  mask?: number;
  /** Gives the value in place of the stored one, with no effect that software could see. Debug reads call it too. */
  peek?(): number;
  /** Takes the place of `peek` for all but debug reads, and so may have side effects. */
  read?(): number;
  /** Called after the masked value has been stored. */
  write?(value: number, previous: number): void;
}

export class Register {
  readonly name: string;
  /** Unsigned. The device may change it freely. */
  value = 0;
  /** @internal */
  readonly resetValue: number;

  constructor(private readonly spec: RegisterSpec) {
    if (!ACCESSES.includes(spec.access ?? "rw")) {
      throw new RangeError(`the access of register ${spec.name} must be "rw", "ro" or "wo", not "${spec.access}"`);
    }
    this.name = spec.name;
    this.resetValue = (spec.reset ?? 0) >>> 0;
    this.value = this.resetValue;
  }

  /** @internal */
  busRead(isDebug: boolean): number {
    const { spec } = this;
    if (spec.access === "wo") return 0;
    let value = this.value;
    if (spec.read !== undefined && !isDebug) value = spec.read();
    else if (spec.peek !== undefined) value = spec.peek();
    refuseAsync(value, "a register's read");
    return value >>> 0;
  }

  /**
   * @internal A narrow write at the register's own address clears the bits above it, as on a peripheral bus with no
   * byte lanes. One further up changes only its own bytes.
   */
  busWrite(lane: number, size: number, data: number): void {
    const { spec, value: previous } = this;
    if (spec.access === "ro") return;
    const kept = lane === 0 || spec.access === "wo" ? 0 : previous & ~((2 ** (8 * size) - 1) << (8 * lane));
    this.value = ((kept | (data << (8 * lane))) & (spec.mask ?? -1)) >>> 0;
    refuseAsync(spec.write?.(this.value, previous), "a register's write");
  }
}
