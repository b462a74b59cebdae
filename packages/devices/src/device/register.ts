const ACCESSES = ["rw", "ro", "wo"];

/** All that there is to say about one 32-bit register, in one place. */
export interface RegisterSpec {
  /** As in the data sheet. */
  name: string;
  /** In bytes, a multiple of its device's `registerBytes`. */
  offset: number;
  reset?: number;
  /** A read-only register ignores writes, and a write-only one reads as 0. The default is `rw`. */
  access?: "rw" | "ro" | "wo";
  /** The bits that exist. The default is all 32. */
  mask?: number;
  /**
   * Whether a byte or halfword write keeps the register's other bytes. Without byte lanes they are written as zeros,
   * which suits a data port, and bits that are cleared by writing ones. A write-only register has none by default,
   * and any other follows its device's type.
   */
  byteLanes?: boolean;
  /** Gives the value in place of the stored one, with no effect that software could see. Debug reads call it too. */
  peek?(): number;
  /** Takes the place of `peek` for all but debug reads, and so may have side effects. `lanes` is as for `write`. */
  read?(lanes: number): number;
  /**
   * Called after a read: the tick before which further reads would give the same value and change nothing, unless an
   * event or some other access comes first. A core may then skip a loop that polls the register. The default is infinity
   * for a register with neither `peek` nor `read`, and otherwise 0.
   */
  stableUntil?(): number;
  /** Called after the masked value has been stored. `lanes` has ones in the bytes that the access wrote. */
  write?(value: number, previous: number, lanes: number): void;
}

/** The `stableUntil` of a register that only events and accesses change. */
export const UNTIL_DISTURBED = (): number => Number.POSITIVE_INFINITY;

export class Register {
  readonly name: string;
  /** Unsigned. The device may change it freely. */
  value = 0;
  /** @internal */
  readonly resetValue: number;
  private readonly hasByteLanes: boolean;

  constructor(
    private readonly spec: RegisterSpec,
    typeHasByteLanes = true,
  ) {
    if (!ACCESSES.includes(spec.access ?? "rw")) {
      throw new RangeError(`the access of register ${spec.name} must be "rw", "ro" or "wo", not "${spec.access}"`);
    }
    this.name = spec.name;
    this.resetValue = (spec.reset ?? 0) >>> 0;
    this.value = this.resetValue;
    this.hasByteLanes = spec.byteLanes ?? (typeHasByteLanes && spec.access !== "wo");
  }

  /** @internal */
  busRead(isDebug: boolean, lanes = 0xffffffff): number {
    const { spec } = this;
    if (spec.access === "wo") return 0;
    let value = this.value;
    if (spec.read !== undefined && !isDebug) value = spec.read(lanes);
    else if (spec.peek !== undefined) value = spec.peek();
    refuseAsync(value, "a register's read");
    return value >>> 0;
  }

  /** @internal */
  get stableUntil(): number {
    const { spec } = this;
    return spec.stableUntil?.() ?? (spec.peek === undefined && spec.read === undefined ? Number.POSITIVE_INFINITY : 0);
  }

  /** @internal Writes `size` bytes, starting at the register's byte number `lane`. */
  busWrite(lane: number, size: number, data: number): void {
    const { spec, value: previous } = this;
    if (spec.access === "ro") return;
    const lanes = (-1 >>> (32 - 8 * size)) << (8 * lane);
    const kept = size < 4 && this.hasByteLanes ? this.contents() & ~lanes : 0;
    this.value = ((kept | (data << (8 * lane))) & (spec.mask ?? -1)) >>> 0;
    refuseAsync(spec.write?.(this.value, previous, lanes >>> 0), "a register's write");
  }

  /** What a narrow write merges with. Where a read has side effects, it gives other data than writes have stored. */
  private contents(): number {
    const { spec } = this;
    return spec.peek !== undefined && spec.read === undefined ? spec.peek() : this.value;
  }
}

/** Takes what a device's callback returned. What an async one did later would happen at no simulated time. */
export function refuseAsync(result: unknown, callback: string): void {
  if (!(result instanceof Promise)) return;
  result.catch(() => {});
  throw new TypeError(`${callback} must not be async; use a thread for work that takes time`);
}
