import type { ClockBoard } from "@tandemsim/backplane";
import { type Bus, type CoreInstance, hex, type Processor, RETRY } from "@tandemsim/cpu";
import { InterruptInput, type InterruptSink } from "@tandemsim/devices";
import { type Payload, TargetSocket } from "@tandemsim/kernel";
import { SimulationError } from "../model/errors.ts";
import type { ComponentSetup, CoreSetup, Interconnect, RunSetup } from "../model/setup.ts";
import { LAST_TICK } from "../model/timebase.ts";
import { isZImage } from "../platform/firmware.ts";
import { memoriesOf } from "../platform/memory.ts";
import type { InterruptTarget } from "../platform/wiring.ts";
import type { RegisterBlock } from "../svd/chip.ts";
import { BusPort, type PortState } from "./bus-port.ts";
import { Domain, holds, type SavedDomain } from "./domain.ts";
import { type Access, Exchange } from "./exchange.ts";
import { arbiterOf, crossingWires } from "./interconnect.ts";
import { Poller } from "./poller.ts";
import type { SampledLine } from "./sampler.ts";
import { WaitDetector } from "./wait-detector.ts";

export interface AttachmentsState {
  readonly domain?: SavedDomain;
  readonly port?: PortState;
  readonly ignoredPages: readonly number[];
}

/** How many pages with nothing in them a core is warned of. */
const MAX_IGNORED_PAGES = 4;

/** A private master goes through the core, so that what it writes over code is noticed. */
function serveMemory(core: CoreInstance, base: number, isReadOnly: boolean | undefined, payload: Payload): number {
  const address = base + payload.address;
  if (isReadOnly && payload.command === "write") {
    payload.response = "command-error";
    return 0;
  }
  const bytes = core.readMemory(address, Math.min(payload.length, payload.streamingWidth ?? payload.length));
  payload.applyTo(bytes, 0);
  if (payload.command === "write") core.writeMemory(address, bytes);
  return 0;
}

async function portFor(
  setup: ComponentSetup,
  run: RunSetup,
  interconnect: Interconnect,
  board: ClockBoard,
): Promise<BusPort | undefined> {
  const { wiring, bus, exchange } = interconnect;
  if (wiring.interconnect !== undefined)
    return new (await import("./routed/routed-port.ts")).RoutedPort(setup, run, interconnect, board);
  if (bus === undefined && wiring.shared.length === 0) return undefined;
  const master = wiring.masters.indexOf(setup.name);
  return new BusPort(setup.index, master, setup.cycle, arbiterOf(interconnect), new Exchange(exchange), board);
}

/** All that is attached to one core: its own devices, its way onto the shared bus, and its lines from there. */
export class Attachments {
  /** The core's callbacks. */
  readonly bus: Bus;
  /** Devices cannot roll back, so a core that speculates stops short of them. */
  isClosed = false;
  onPin: ((pin: string, level: boolean) => void) | undefined;
  /** Hears that the core has seen a line from a shared device rise, by the number of its crossing. */
  onRise: ((crossing: number) => void) | undefined;
  private core: Processor | undefined;
  private ignoredPages = new Set<number>();
  private waits: WaitDetector | undefined;

  private constructor(
    public domain: Domain | undefined,
    private readonly setup: ComponentSetup,
    private readonly interconnect: Interconnect,
    readonly port: BusPort | undefined,
    private readonly run: RunSetup,
  ) {
    const { wiring } = interconnect;
    this.bus = {
      gated: wiring.shared.map(({ base, size }) => ({ base, size })),
      guestOnly: true,
      admits: (address) => (this.port as BusPort).repeated.admits(this.core as CoreInstance, address),
      onSkipped: (...laps) => this.port?.repeated.count(...laps),
      read: (address, size) => this.access({ address, size, value: undefined }),
      write: (address, size, value) => {
        const result = this.access({ address, size, value });
        return typeof result === "symbol" ? result : result !== undefined;
      },
      reset: () => (this.isClosed ? RETRY : void this.disturb((own) => own.reset())),
      ...(wiring.private[setup.index].some(({ block }) => block) && {
        onEndlessLoop: (reads) => this.noteEndlessLoop(reads),
      }),
    };
  }

  static async build(
    setup: ComponentSetup,
    run: RunSetup,
    interconnect: Interconnect,
    board: ClockBoard,
  ): Promise<Attachments> {
    const devices = interconnect.wiring.private[setup.index];
    const domainSetup = {
      owner: setup.name,
      devices,
      ticksPerSecond: run.ticksPerSecond,
      bus: { cycle: setup.cycle },
      masters: [],
      inputs: interconnect.inputs,
    };
    return new Attachments(
      devices.length === 0 ? undefined : await Domain.build(domainSetup),
      setup,
      interconnect,
      await portFor(setup, run, interconnect, board),
      run,
    );
  }

  get hasSharedLines(): boolean {
    return crossingWires(this.interconnect.wiring).some(({ core }) => core === this.setup.index);
  }

  /** Wires everything to the processor, and returns the lines that it has to sample. `core` is the same, if it is one. */
  connect(processor: Processor, core: CoreInstance | undefined): SampledLine[] {
    const { domain, setup } = this;
    this.core = processor;
    const pins = new Map<string, InterruptInput>();
    const inputFor = (pin: string): InterruptInput => {
      const onLevel = (level: boolean): void => {
        processor.setPin(pin, level);
        this.onPin?.(pin, level);
      };
      if (!pins.has(pin)) pins.set(pin, new InterruptInput(onLevel));
      return pins.get(pin) as InterruptInput;
    };
    const sinkOf = (target: InterruptTarget): InterruptSink =>
      typeof target === "string" ? inputFor(target).addDriver() : (domain as Domain).inputOf(target);
    if (domain !== undefined && core !== undefined) {
      domain.connect(({ target }) => sinkOf(target));
      const isEndless = this.run.components === 1 && this.run.limit >= LAST_TICK;
      const isAlone = (): boolean =>
        isEndless && Math.min(domain.nextEvent, core.nextEvent ?? domain.nextEvent) === Number.POSITIVE_INFINITY;
      domain.effects.poller = new Poller(core, isAlone);
      this.waits = new WaitDetector(core, {
        stop: (message) => {
          if (isAlone()) throw new SimulationError(`${setup.name}: ${message}`);
        },
        warn: (message) => domain.effects.warn(`${setup.name}: ${message}`),
      });
      for (const [index, { base, size, readOnly }] of memoriesOf(setup as CoreSetup).entries()) {
        const transport = (payload: Payload, delay: number): number =>
          serveMemory(core, base, readOnly, payload) + delay;
        domain.bus.map(new TargetSocket(domain.bus, index === 0 ? "ram" : `ram${index}`, { transport }), {
          base,
          size,
        });
      }
    }
    return crossingWires(this.interconnect.wiring).flatMap(({ core: index, target }, crossing) => {
      if (index !== setup.index) return [];
      const sink = sinkOf(target);
      return {
        crossing,
        deliver: (level) => {
          if (level) this.onRise?.(crossing);
          if (domain) domain.disturb(() => sink.set(level));
          else sink.set(level);
        },
        // A device's input is part of its own state.
        restore: () => typeof target === "string" && sink.set(true),
      };
    });
  }

  /** Undefined if its devices are needed and cannot be saved, now or ever. */
  save(needsDevices = true): AttachmentsState | undefined {
    const domain = this.domain?.save();
    if (needsDevices && this.domain !== undefined && domain === undefined) return undefined;
    return { domain, port: this.port?.save(), ignoredPages: [...this.ignoredPages] };
  }

  /** Gives it devices that have not run. `connect` must follow. */
  renew(): void {
    this.domain = this.domain?.renewed();
  }

  /** After `connect`. */
  restore({ domain, port, ignoredPages }: AttachmentsState): void {
    if (domain) this.domain?.restore(domain);
    if (port) this.port?.restore(port);
    this.ignoredPages = new Set(ignoredPages);
  }

  /** Calls into its own devices at the core's time, and has the core look at what that has changed. */
  private disturb<T>(action: (domain: Domain) => T): T | undefined {
    const { domain, core, setup } = this;
    if (domain === undefined || core === undefined) return undefined;
    domain.advanceTo(core.cycles * setup.cycle);
    core.pause();
    return action(domain);
  }

  private access(access: Access): number | undefined | typeof RETRY {
    if (this.isClosed) return RETRY;
    const { domain, setup } = this;
    const { address } = access;
    const core = this.core as Processor;
    const device = domain?.deviceAt(address);
    if (domain !== undefined && device !== undefined) {
      const { nextEvent } = domain;
      domain.advanceTo(core.cycles * setup.cycle);
      const { value, ticks } = this.port?.isActive
        ? this.port.accessOnce(() => domain.access(access))
        : domain.access(access);
      core.addWaitStates(Math.ceil(ticks / setup.cycle));
      const mayLease = device.block === undefined || this.noteBlockAccess(device.block, access, value);
      if (domain.nextEvent < nextEvent || !domain.effects.isEmpty) core.pause();
      else if (access.value === undefined && mayLease)
        core.leaseValue?.(Math.ceil(domain.stableUntil(address) / setup.cycle));
      return value;
    }
    const isShared = this.bus.gated?.some((range) => holds(range, address));
    const port = this.port as BusPort;
    if (isShared && !port.isActive && port.repeated.answer)
      return port.repeated.repeat(core as CoreInstance, access) ?? RETRY;
    if (isShared) return port.access(core, access);
    const isToFlash = setup.kind === "core" && setup.memories?.some((memory) => holds(memory, address));
    if (isToFlash && this.disturb((own) => own.offerStore(access))) return 0;
    if (isToFlash || setup.kind !== "core") return undefined;
    if (setup.unmapped !== "ignore" && !setup.reserved?.some((range) => holds(range, address))) return undefined;
    this.noteIgnored(address);
    core.leaseValue?.(Number.POSITIVE_INFINITY);
    return 0;
  }

  /** Returns whether a read may be given a lease. */
  private noteBlockAccess(block: RegisterBlock, { address, size, value }: Access, reply: number | undefined): boolean {
    const waits = this.waits as WaitDetector;
    if (value !== undefined) waits.noteWrite(block);
    return value === undefined && reply !== undefined && waits.noteRead({ block, address, size, value: reply });
  }

  /** The core knows nothing of its devices' events, or of lines from shared devices. Either could end the loop. */
  private noteEndlessLoop(reads: readonly { pc: number; address: number }[]): boolean {
    const domain = this.domain as Domain;
    if (domain.nextEvent !== Number.POSITIVE_INFINITY || this.hasSharedLines) return false;
    const loads = reads.filter(({ address }) => domain.deviceAt(address)?.block).map(({ pc }) => pc);
    return (this.waits as WaitDetector).noteEndlessLoop(loads);
  }

  /** A driver for a device that is not modelled would otherwise wait for it in silence. */
  private noteIgnored(address: number): void {
    const { domain, ignoredPages } = this;
    const page = address >>> 12;
    // Linux looks for devices that may not be there.
    if (this.setup.kind === "core" && (this.setup.linux !== undefined || isZImage(this.setup.image))) return;
    if (domain === undefined || ignoredPages.size >= MAX_IGNORED_PAGES || ignoredPages.has(page)) return;
    ignoredPages.add(page);
    const core = this.core as Processor;
    const what = "reads there give 0, and writes are ignored";
    domain.effects.warn(`${this.setup.name}: no device is modelled at ${hex(address)}, so ${what}`);
    core.pause();
  }
}
