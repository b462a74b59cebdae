import type { Observer, SharedAccessObserver, Tracing } from "@tandemsim/cpu";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { Subsystem } from "../components/subsystem.ts";
import type { RoutedPort } from "../fabric/routed/routed-port.ts";
import { CallProfiler } from "./call-profiler.ts";
import { refuse } from "./check.ts";
import { regionAt, type TraceContext, tapDomain } from "./domain-tap.ts";
import { Listing } from "./listing.ts";
import { Profiler } from "./profiler.ts";

/** Records one core or generator, with its own devices. What slows it down is on only between `open` and `close`. */
export class CoreTap {
  /** It sees each instruction, for the timeline, and for the profile of a core that takes no instruments. */
  readonly profiler: Profiler | undefined;
  readonly callProfiler: CallProfiler | undefined;

  /** What each of its events has. */
  private readonly own: { source: number; name: string };

  constructor(
    readonly subsystem: Subsystem,
    private readonly context: TraceContext,
  ) {
    const { core, attachments, component } = subsystem;
    const { index, name, cycle } = subsystem.setup;
    const { subject, needs, recorder } = context;
    this.own = { source: index, name };
    subject.cores.push(name);
    if (needs.bus) subject.masters.push(name);
    if (needs.interrupts) this.tapInterrupts();
    if (attachments?.domain) tapDomain(attachments.domain, context, `${name}.`, () => this.own);
    if (core && !core.type.tracing && (needs.instructions || needs.activities || needs.profile)) {
      refuse(`the type of core ${name} does not support tracing; leave it out with the list of cores to trace`);
    }
    if (core === undefined || !(needs.activities || needs.profile)) return;
    const window = { from: Math.ceil(subject.window.from / cycle), to: Math.ceil(subject.window.to / cycle) };
    const onSwitch = (activity: string | undefined, at: number): void =>
      recorder.add({ kind: "activity", tick: at * cycle, source: index, name, activity });
    const graph = core.instruments?.callGraph;
    this.callProfiler = graph && new CallProfiler(core, graph, window);
    if (needs.activities || graph === undefined)
      this.profiler = new Profiler(core, window, needs.activities ? onSwitch : undefined);
    component.onIdle = (...idle) => {
      this.profiler?.noteIdle(...idle);
      this.callProfiler?.noteIdle(...idle);
    };
  }

  /** The earliest tick for which it may still record something that its core has gone past. */
  get lag(): number {
    const { component, attachments } = this.subsystem;
    const ticks = component.state === "running" ? [attachments?.domain?.nextEvent, this.routedPort?.sentAt] : [];
    return Math.min(...ticks.map((tick) => tick ?? Number.POSITIVE_INFINITY));
  }

  open(): void {
    const { processor, core, component } = this.subsystem;
    const { needs } = this.context;
    this.profiler?.open();
    this.callProfiler?.open();
    if (core && (needs.instructions || this.profiler)) core.processor.observe(this.instructionObserver(core));
    if (!needs.bus) return;
    component.hasFastPath = false;
    if (this.routedPort) this.routedPort.onMemoryTransaction = this.transactionObserver();
    else processor.observeSharedRam(this.accessObserver());
  }

  close(): void {
    const { processor, core, component } = this.subsystem;
    this.callProfiler?.close();
    if (core?.type.tracing) core.processor.observe(undefined);
    component.hasFastPath = true;
    processor.observeSharedRam(undefined);
  }

  private get routedPort(): RoutedPort | undefined {
    const port = this.subsystem.attachments?.port;
    return port?.isRouted ? (port as RoutedPort) : undefined;
  }

  private get tick(): number {
    return this.subsystem.processor.cycles * this.subsystem.setup.cycle;
  }

  private instructionObserver({ processor: core, type, image }: FirmwareCore): Observer {
    const { recorder, needs } = this.context;
    const { source, name } = this.own;
    const listing = needs.instructions ? new Listing(type.tracing as Tracing, image.symbols) : undefined;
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
    const { recorder, regions } = this.context;
    return (address, isWrite, data, cycles) => {
      recorder.addAccess({
        kind: "transaction",
        tick: this.tick,
        ...this.own,
        command: isWrite ? "write" : "read",
        address,
        data,
        ticks: cycles * this.subsystem.setup.cycle,
        target: regionAt(regions, address) as string,
        isError: false,
      });
    };
  }

  /** On a user's interconnect, the length of a transaction is known only once it has its answer. */
  private transactionObserver(): RoutedPort["onMemoryTransaction"] {
    const { recorder, regions } = this.context;
    return ({ command, address, data }, tick, ticks) => {
      // A fetch has no data, and is in no trace of the bus.
      if (data.length === 0) return;
      const target = regionAt(regions, address) as string;
      recorder.add({
        kind: "transaction",
        tick,
        ...this.own,
        command,
        address,
        data: Buffer.concat(data),
        ticks,
        target,
        isError: false,
      });
    };
  }

  private tapInterrupts(): void {
    const { core: firmware, attachments } = this.subsystem;
    const { recorder, subject } = this.context;
    const { source, name } = this.own;
    if (firmware === undefined) return;
    const { processor: core, type } = firmware;
    core.onInterrupt = (line, address): void => {
      const { tick } = this;
      if (!recorder.covers(tick)) return;
      recorder.add({ kind: "interrupt", tick, source, name, line, place: core.describeAddress(address) });
    };
    if (attachments === undefined) return;
    attachments.onPin = (pin, level): void => {
      const tick = attachments.domain?.simulation.now ?? this.tick;
      recorder.add({ kind: "line", tick, source, name: `${name}.${pin}`, level });
    };
    for (const pin of type.pins) {
      subject.lines.push(`${name}.${pin}`);
      if (core.getPin(pin)) attachments.onPin(pin, true);
    }
  }
}
