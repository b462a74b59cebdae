import type { ElfSymbol } from "@tandemsim/cpu";
import { grouped } from "./duration.ts";
import {
  type InstructionEvent,
  type InterruptEvent,
  type Measurements,
  Monitor,
  type MonitorEvent,
  NO_MEASUREMENTS,
} from "./monitor.ts";

/** A Cortex-M that goes from one handler straight to the next has one of these as its PC. */
const FIRST_EXCEPTION_RETURN = 0xffffffe0;

interface Call {
  readonly start: number;
  readonly sp: number;
  /** For a handler, the instruction that its interrupt has put off. */
  readonly returnAddress: number;
  /** For a call that an interrupt has made: its last instruction so far. */
  handler?: { cycles: number; address: number; length: number };
  /** The cycles that interrupts have taken from it. */
  interrupted: number;
  /** While it is interrupted: since when, and where it will go on. */
  suspension?: { readonly cycles: number; readonly address: number };
}

interface State {
  measured: Measurements;
  /** Those that have not returned, from the oldest. */
  calls: Call[];
  /** An interrupt that has been taken, and whose handler has yet to reach the function by a jump, if it ever does. */
  entering?: { readonly address: number; readonly sp?: number; readonly link?: number; readonly steps: number };
}

/** A vector leads to its handler in at most so many instructions. */
const VECTOR_STEPS = 2;

/**
 * Measures each call of a function, from its first instruction to the one that it returns to. A call is known by its
 * return address and stack pointer, which tells recursive calls and tasks apart. Only those instructions are watched, and
 * the one that an interrupt has put off. A handler returns in another way, so each of its instructions is watched.
 */
export class CallMonitor extends Monitor<State> {
  /** They stay, so that a caller is not translated again for each call. */
  private readonly returnAddresses = new Set<number>();

  /** `label` names the function and its core in complaints. */
  constructor(
    core: number,
    limit: number,
    private readonly symbol: ElfSymbol,
    private readonly label: string,
    private readonly countsInterrupts: boolean,
  ) {
    super(core, limit, { measured: NO_MEASUREMENTS, calls: [] });
  }

  get stops(): number[] {
    const resumptions = this.state.calls.flatMap(({ suspension }) => suspension?.address ?? []);
    return [this.symbol.address, ...this.returnAddresses, ...resumptions];
  }

  override get seesAll(): boolean {
    const { calls, entering } = this.state;
    return entering !== undefined || calls.some(({ handler, suspension }) => handler && !suspension);
  }

  overdueAt(cycles: number): string | undefined {
    const late = this.state.calls.find((call) => this.lengthOf(call, cycles) > this.limit);
    return late && this.complaint(late, `has not returned after ${grouped(this.lengthOf(late, cycles))}`);
  }

  protected apply(event: MonitorEvent): string | undefined {
    if (event.kind === "line") return undefined;
    if (event.kind === "interrupt") return this.interrupt(event);
    this.resume(event);
    const complaint = this.leave(event);
    this.enter(event);
    return complaint;
  }

  private interrupt({ pin, address, cycles }: InterruptEvent): string | undefined {
    const { state } = this;
    const isChained = address >= FIRST_EXCEPTION_RETURN;
    const ended = state.calls.find(
      ({ handler, suspension, returnAddress }) =>
        handler && !suspension && (isChained || (returnAddress === address && this.holds(handler.address))),
    );
    const complaint = ended && this.close(ended, ended.handler?.cycles as number);
    if (pin === "reset") state.calls = [];
    for (const call of state.calls) call.suspension ??= { cycles, address };
    state.entering = pin === "reset" ? undefined : { address, steps: 0 };
    this.needsArming = true;
    return complaint;
  }

  /** Another task, or the handler, may run the same instruction. The nearest call up the stack says whose it is. */
  private resume({ address, sp, cycles }: InstructionEvent): void {
    const { calls } = this.state;
    if (!calls.some(({ suspension }) => suspension?.address === address)) return;
    const above = calls.filter((call) => call.sp >= sp);
    const { suspension } = above.reduce((nearest, call) => (call.sp <= nearest.sp ? call : nearest), above[0]) ?? {};
    if (suspension?.address !== address) return;
    for (const call of calls) {
      if (call.suspension?.cycles !== suspension.cycles) continue;
      call.interrupted += cycles - suspension.cycles;
      call.suspension = undefined;
    }
    this.needsArming = true;
  }

  private leave({ address, length, sp, returnAddress, cycles }: InstructionEvent): string | undefined {
    const { calls } = this.state;
    const returned = calls.findLast(
      (call) => call.returnAddress === address && call.sp === sp && !call.suspension && !call.handler,
    );
    const complaint = returned && this.close(returned, cycles);
    const call = calls.find(({ handler, suspension }) => handler && !suspension);
    if (call?.handler === undefined) return complaint;
    const last = call.handler;
    const wasInside = this.holds(last.address);
    const isCall = returnAddress === last.address + last.length;
    // A tail call leaves the stack pointer as it was at the entry, and a return to another task does not.
    const hasSwitched = wasInside && !this.holds(address) && !isCall && sp !== call.sp;
    const isBack = address === call.returnAddress && (sp >= call.sp || (wasInside && !isCall));
    const hasUnstacked = !this.holds(address) && sp > call.sp;
    if (hasSwitched || isBack || hasUnstacked) return complaint ?? this.close(call, last.cycles);
    call.handler = { cycles, address, length };
    return complaint;
  }

  private enter({ address, length, sp, returnAddress, cycles }: InstructionEvent): void {
    const { state } = this;
    const { entering } = state;
    const isEntry = address === this.symbol.address;
    const isHandler =
      entering !== undefined && (entering.sp ?? sp) === sp && (entering.link ?? returnAddress) === returnAddress;
    if (entering !== undefined) {
      const goesOn = isHandler && !isEntry && entering.steps < VECTOR_STEPS;
      state.entering = goesOn ? { ...entering, sp, link: returnAddress, steps: entering.steps + 1 } : undefined;
      this.needsArming ||= !goesOn;
    }
    if (!isEntry) return;
    const call = { start: cycles, sp, returnAddress, interrupted: 0 };
    if (isHandler || returnAddress >= FIRST_EXCEPTION_RETURN) {
      if (state.calls.some((each) => each.handler && !each.suspension && each.sp === sp)) return;
      state.calls.push({ ...call, returnAddress: entering?.address ?? -1, handler: { cycles, address, length } });
      this.needsArming = true;
      return;
    }
    // A loop, or a tail call of itself, can lead back to the first instruction.
    const latest = state.calls.findLast(({ suspension }) => !suspension);
    if (latest?.sp === sp && (latest.returnAddress === returnAddress || latest.handler)) return;
    state.calls.push(call);
    this.needsArming ||= !this.returnAddresses.has(returnAddress);
    this.returnAddresses.add(returnAddress);
  }

  private close(call: Call, cycles: number): string | undefined {
    const { calls } = this.state;
    const length = this.lengthOf(call, cycles);
    calls.splice(calls.lastIndexOf(call), 1);
    this.needsArming ||= call.handler !== undefined;
    return this.record(length) ? this.complaint(call, `took ${grouped(length)}`) : undefined;
  }

  private lengthOf({ start, interrupted, suspension }: Call, cycles: number): number {
    return this.countsInterrupts ? cycles - start : (suspension?.cycles ?? cycles) - start - interrupted;
  }

  private holds(address: number): boolean {
    return address >= this.symbol.address && address < this.symbol.address + this.symbol.size;
  }

  private complaint({ start }: Call, what: string): string {
    const expected = `expected ${this.label} to take at most ${grouped(this.limit)} cycles`;
    return `${expected}, but its call at cycle ${grouped(start)} ${what}`;
  }
}
