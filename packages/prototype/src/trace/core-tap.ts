import type { Observer, SharedAccessObserver } from "@tandemsim/iss";
import type { SharedSpec } from "../platform/platform.ts";
import { ArmCore } from "../run/components/arm-core.ts";
import type { CoreModel } from "../run/components/core-model.ts";
import { regionAt, tapDomain } from "./domain-tap.ts";
import type { Subject } from "./events.ts";
import { Listing } from "./listing.ts";
import { Profiler } from "./profiler.ts";
import type { Recorder } from "./recorder.ts";

/** What all the taps of a run share. Only what some output needs is recorded. */
export interface Wiretap {
  readonly recorder: Recorder;
  readonly subject: Subject;
  readonly regions: readonly SharedSpec[];
  readonly needs: Readonly<Record<"instructions" | "bus" | "interrupts" | "activities" | "profile", boolean>>;
}

/** Records one core or generator, with its own devices. What slows it down is on only between `open` and `close`. */
export class CoreTap {
  readonly profiler: Profiler | undefined;

  /** What each of its events has. */
  private readonly own: { source: number; name: string };

  constructor(
    readonly model: CoreModel,
    private readonly wiretap: Wiretap,
  ) {
    const { processor: core, attachments, component } = model;
    const { index, name, cycle } = model.setup;
    const { subject, needs, recorder } = wiretap;
    this.own = { source: index, name };
    subject.cores.push(name);
    if (needs.bus) subject.masters.push(name);
    if (needs.interrupts) this.tapInterrupts();
    if (attachments?.domain) tapDomain(attachments.domain, wiretap, `${name}.`, () => this.own);
    if (!(core instanceof ArmCore && (needs.activities || needs.profile))) return;
    const window = { from: Math.ceil(subject.window.from / cycle), to: Math.ceil(subject.window.to / cycle) };
    const onSwitch = (activity: string | undefined, at: number): void =>
      recorder.add({ kind: "activity", tick: at * cycle, source: index, name, activity });
    const profiler = new Profiler(core, window, needs.activities ? onSwitch : undefined);
    component.onIdle = profiler.noteIdle.bind(profiler);
    this.profiler = profiler;
  }

  /** The earliest tick for which it may still record something that its core has gone past. */
  get lag(): number {
    const { component, attachments } = this.model;
    return (component.state === "running" ? attachments?.domain?.nextEvent : undefined) ?? Number.POSITIVE_INFINITY;
  }

  open(): void {
    const { processor: core, component } = this.model;
    const { needs } = this.wiretap;
    this.profiler?.open();
    if (core instanceof ArmCore && (needs.instructions || this.profiler)) core.observe(this.instructionObserver(core));
    if (!needs.bus) return;
    component.hasFastPath = false;
    core.observeSharedRam(this.accessObserver());
  }

  close(): void {
    const { processor: core, component } = this.model;
    if (core instanceof ArmCore) core.observe(undefined);
    component.hasFastPath = true;
    core.observeSharedRam(undefined);
  }

  private get tick(): number {
    return this.model.processor.cycles * this.model.setup.cycle;
  }

  private instructionObserver(core: ArmCore): Observer {
    const { recorder, needs } = this.wiretap;
    const { source, name } = this.own;
    const listing = needs.instructions ? new Listing(core) : undefined;
    let count = -1;
    return (instruction) => {
      // One that has to wait for an answer is seen again.
      if (core.instructions === count) return false;
      count = core.instructions;
      this.profiler?.noteInstruction(instruction);
      if (listing === undefined) return false;
      const { passes } = instruction;
      recorder.add({ kind: "instruction", tick: this.tick, source, name, text: listing.textOf(instruction), passes });
      return false;
    };
  }

  private accessObserver(): SharedAccessObserver {
    const { recorder, regions } = this.wiretap;
    return (address, isWrite, data, cycles) => {
      recorder.addAccess({
        kind: "transaction",
        tick: this.tick,
        ...this.own,
        command: isWrite ? "write" : "read",
        address,
        data,
        ticks: cycles * this.model.setup.cycle,
        target: regionAt(regions, address) as string,
        isError: false,
      });
    };
  }

  private tapInterrupts(): void {
    const { processor: core, attachments } = this.model;
    const { recorder, subject } = this.wiretap;
    const { source, name } = this.own;
    if (!(attachments && core instanceof ArmCore)) return;
    attachments.onPin = (pin, level): void => {
      const tick = attachments.domain?.simulation.now ?? this.tick;
      recorder.add({ kind: "line", tick, source, name: `${name}.${pin}`, level });
    };
    for (const pin of ["irq", "fiq"] as const) {
      subject.lines.push(`${name}.${pin}`);
      if (core[pin]) attachments.onPin(pin, true);
    }
    core.onInterrupt = (line, address): void => {
      const { tick } = this;
      if (!recorder.covers(tick)) return;
      recorder.add({ kind: "interrupt", tick, source, name, line, place: core.describeAddress(address) });
    };
  }
}
