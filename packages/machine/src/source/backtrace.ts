import type { Known, Unwinding } from "@tandemsim/cpu";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { Frame } from "../model/stop-report.ts";
import { FirmwareSource } from "./firmware-source.ts";
import { type Memory, PathSearch, PathState, type Place } from "./path-search.ts";
import { RECENT_FRAMES, skipRecursion } from "./recursion.ts";

export interface BacktraceOptions {
  /** Values that take the place of the core's own, by the registers' names in gdb. */
  readonly registers?: Readonly<Record<string, number>>;
  /** How many functions it goes through, not counting inlined ones or the middle of a recursion. The default is 64. */
  readonly maxDepth?: number;
}

/** One function that has been called and has not returned. */
interface Activation extends Place {
  /** Whether it stands after a call. Otherwise it stands before the instruction at its key. */
  readonly isInCall: boolean;
  readonly isInterrupted?: boolean;
  readonly isGuessed?: boolean;
  /** How many frames of a recursion have been passed over before it. */
  readonly skipped?: number;
}

/** Of a deeper stack, this many functions at each end are kept. */
const KEPT = { inner: 48, outer: 16 };

function addressOf(key: number): number {
  return (key & ~1) >>> 0;
}

/** Finds the calls that have led a core to where it stands. It touches no device, and changes nothing. */
export class Backtracer {
  private readonly readers = new Map<string, () => number>();
  /** Places that are in no exception handler's own frame, each with the handlers that were in question. */
  private readonly ordinary = new Set<string>();

  constructor(
    private readonly core: FirmwareCore,
    readonly source = new FirmwareSource(core),
  ) {
    for (const { registers } of core.type.debugging?.features ?? [])
      for (const register of registers) this.readers.set(register.name, () => register.read(core.processor) >>> 0);
  }

  /** The registers that the core's type shows in a report. */
  registers(replaced: BacktraceOptions["registers"] = {}): Record<string, number> {
    return Object.fromEntries((this.core.type.unwinding?.shown ?? []).map((name) => [name, this.read(name, replaced)]));
  }

  /** From the innermost frame out to `main`, or as far as can be told. */
  backtrace({ registers = {}, maxDepth = KEPT.inner + KEPT.outer }: BacktraceOptions = {}): Frame[] {
    const { type, processor } = this.core;
    if (type.unwinding === undefined) return this.source.framesAt(registers.pc ?? processor.pc);
    const [inner, outer]: Activation[][] = [[], []];
    let [depth, steps] = [0, 0];
    for (const activation of this.walk(type.unwinding, registers)) {
      if (inner.length < KEPT.inner) inner.push(activation);
      else if (outer.push(activation) > KEPT.outer) outer.shift();
      depth += 1 + (activation.skipped ?? 0);
      if (++steps >= maxDepth) break;
    }
    const [first, last] = [inner, outer].map((part) => part.flatMap((activation) => this.framesOf(activation)));
    if (depth > inner.length + outer.length) last[0].omittedBefore = depth - inner.length - outer.length;
    return [...first, ...last];
  }

  private read(name: string, replaced: Readonly<Record<string, number>>): number {
    return replaced[name] ?? this.readers.get(name)?.() ?? 0;
  }

  private framesOf({ key, isInCall, isInterrupted, isGuessed }: Activation): Frame[] {
    return this.source.framesAt(addressOf(key), isInCall).map((frame, index) => ({
      ...frame,
      ...(isInterrupted && index === 0 && { isInterrupted }),
      ...(isGuessed && { isGuessed }),
    }));
  }

  private *walk(unwinding: Unwinding, replaced: Readonly<Record<string, number>>): Generator<Activation> {
    const { source, core } = this;
    const { key, registers } = unwinding.start((name) => this.read(name, replaced));
    const memory: Memory = {
      fetch: (address, size) => source.codeAt(address, size) ?? core.peekMemory(address, size),
      load: (address) => core.peekMemory(address, 4),
    };
    const state = new PathState(memory, registers);
    const search = new PathSearch(unwinding, source);
    const main = core.image.symbols.find("main")?.address;
    const seen = new Set<string>();
    const recent: Activation[] = [];
    let current: Activation | undefined = { key: unwinding.leaveThrough?.(state, key) ?? key, state, isInCall: false };
    while (current !== undefined) {
      const identity = `${current.key} ${current.state.registers[unwinding.stackPointer]}`;
      if (seen.has(identity)) return;
      seen.add(identity);
      yield current;
      if (main !== undefined && source.functionStart(addressOf(current.key) - Number(current.isInCall)) === main)
        return;
      if (recent.push(current) > RECENT_FRAMES) recent.shift();
      const isDue = seen.size % (KEPT.inner + KEPT.outer) === 0;
      const leap = isDue ? skipRecursion(recent, unwinding.stackPointer, KEPT.outer) : undefined;
      current = leap
        ? { ...current, ...leap.place, skipped: leap.distance - 1 }
        : this.callerOf(current, unwinding, search);
    }
  }

  /** Tries the ways to a caller from the surest to the least sure. */
  private callerOf(current: Activation, unwinding: Unwinding, search: PathSearch): Activation | undefined {
    const { source } = this;
    const { key, state, isInCall } = current;
    const { linkRegister, stackPointer } = unwinding;
    const address = addressOf(key) - Number(isInCall);
    const returnTo = (target: Known, after: PathState, isGuessed: boolean): Activation | undefined => {
      if (target === undefined) return undefined;
      const resumed = unwinding.leaveThrough?.(after, target);
      if (resumed !== undefined) return { key: resumed, state: after, isInCall: false, isInterrupted: true, isGuessed };
      const isCall = unwinding.followsCall(after, target);
      if (isGuessed ? !isCall : !(isCall || source.isCode(addressOf(target) - 1))) return undefined;
      for (const register of unwinding.callerSaved) after.registers[register] = undefined;
      return { key: target, state: after, isInCall: true, isGuessed };
    };
    const byLink = (): Activation | undefined => returnTo(state.registers[linkRegister], state.fork(), true);

    const isWild = !isInCall && (address === 0 || (!source.isCode(address) && !state.load(address)));
    const caller = isWild ? byLink() : this.interruptedBy(current, unwinding, search);
    if (caller !== undefined) return caller;

    const described = source.unwind(address, { registers: state.registers, readWord: state.load });
    if (described !== undefined) {
      described.registers[stackPointer] = described.cfa;
      return returnTo(described.returnAddress, state.with(described.registers), false);
    }
    if (!isInCall && !source.isCode(address)) return byLink();
    const start = source.functionStart(address);
    const fromEntry = (entry: number | undefined, mayGuess: boolean): Activation | undefined => {
      const first = entry === undefined ? undefined : search.fromEntry((entry | (key & 1)) >>> 0, current, mayGuess);
      return first && returnTo(first.registers[linkRegister], first, true);
    };
    // A link into the function itself is left over from a call that has returned.
    const isLinkStale =
      start !== undefined && source.functionStart(addressOf(state.registers[linkRegister] ?? 0) - 1) === start;
    const toReturn = (): Activation | undefined => {
      const end = search.toReturn(current);
      return end && returnTo(end.key, end.state, true);
    };
    return (
      fromEntry(start, false) ??
      toReturn() ??
      fromEntry(start ?? source.labelAt(address)?.address, true) ??
      (isLinkStale ? undefined : byLink())
    );
  }

  /** Call frame information does not tell that a function is a handler. The way that it returns does, or else that a vector leads to it. */
  private interruptedBy(current: Activation, unwinding: Unwinding, search: PathSearch): Activation | undefined {
    const entries = unwinding.handlers?.(current.state);
    const identity = `${current.key} ${entries}`;
    if (entries === undefined || this.ordinary.has(identity)) return undefined;
    const end = search.toReturn(current);
    if (end?.isException) return { key: end.key, state: end.state, isInCall: false, isInterrupted: true };
    const isReturned = end !== undefined && unwinding.followsCall(end.state, end.key);
    if (isReturned) this.ordinary.add(identity);
    for (const entry of isReturned ? [] : entries) {
      const state = search.fromEntry(entry, current, false);
      const key = state && unwinding.leaveHandler?.(state, entry);
      if (state !== undefined && key !== undefined) return { key, state, isInCall: false, isInterrupted: true };
    }
    return undefined;
  }
}
