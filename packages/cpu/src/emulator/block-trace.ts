import type { CoreParts } from "../parts.ts";
import { BLOCK_TRACE_ENTRIES, Slot } from "../state/layout.ts";
import type { BlockTraceHook } from "./callbacks.ts";
import type { Control } from "./control.ts";
import { HookList } from "./hook-list.ts";
import type { Retranslation } from "./retranslation.ts";

/** Translated code does not test for room in the list. Instead the core runs at most this many cycles between deliveries. */
const SLICE_CYCLES = BLOCK_TRACE_ENTRIES / 4;
/** Hooks can add blocks in no time, by redirecting the core. Beyond this many, the list moves out to make room. */
const SPILL_ENTRIES = BLOCK_TRACE_ENTRIES / 2;

/** The list of the blocks that a core has come to. Translated code adds to it with no call, and hooks get it in batches. */
export class BlockTrace {
  readonly hooks = new HookList<BlockTraceHook>();
  /** It changes only between runs. */
  isOn = false;
  private readonly entries: Uint32Array;
  private readonly state: Int32Array;
  private readonly spilled: Uint32Array[] = [];

  constructor(
    { layout, cpu }: CoreParts,
    private readonly control: Control,
    private readonly retranslation: Retranslation,
  ) {
    this.entries = new Uint32Array(layout.memory.buffer, layout.instruments, BLOCK_TRACE_ENTRIES);
    this.state = cpu.state;
  }

  /** Comes before a run, and returns the most cycles that may pass between calls of `deliver`. */
  begin(): number {
    const isWanted = this.hooks.count > 0;
    if (isWanted !== this.isOn) this.retranslation.all();
    this.isOn = isWanted;
    return isWanted ? SLICE_CYCLES : Number.POSITIVE_INFINITY;
  }

  add(address: number): void {
    const { state } = this;
    if (state[Slot.TracedBytes] >= 4 * SPILL_ENTRIES) this.spilled.push(this.take().slice());
    this.entries[state[Slot.TracedBytes] >> 2] = address;
    state[Slot.TracedBytes] += 4;
  }

  /** Comes between instructions. */
  deliver(): void {
    if (this.state[Slot.TracedBytes] === 0) return;
    this.control.isWithin = false;
    while (this.spilled.length > 0) this.callHooks(this.spilled.shift() as Uint32Array);
    this.callHooks(this.take());
    this.control.isWithin = true;
  }

  private take(): Uint32Array {
    const taken = this.entries.subarray(0, this.state[Slot.TracedBytes] >> 2);
    this.state[Slot.TracedBytes] = 0;
    return taken;
  }

  private callHooks(addresses: Uint32Array): void {
    for (const hook of this.hooks.near(0)) if (hook.end > 0) this.control.guard(() => hook.callback(addresses));
  }
}
