import { basename } from "node:path";
import { type Bus, type CacheCounts, Core, Semihost, type SemihostConsole, type SharedRam } from "@tandemsim/iss";
import { CoreComponent, type CoreState } from "./core-component.ts";
import { Crossings } from "./crossings.ts";
import type { Attachments } from "./devices/attachments.ts";
import type { Outside } from "./outside.ts";
import { type Jitter, type SampledLine, Sampler } from "./sampler.ts";
import type { CoreSetup, RunSetup } from "./setup.ts";

/** How a core stands when its thread returns. It can be sent from a worker. */
export interface CoreReport {
  readonly name: string;
  readonly state: CoreState;
  readonly instructions: number;
  readonly translatedInstructions: number;
  readonly cycles: number;
  /** The ticks in one of them. */
  readonly cycle: number;
  readonly exitCode: number | null;
  /** The PC and its symbol, if it is asleep. */
  readonly place: string | undefined;
  readonly fingerprint: Uint8Array;
  readonly figures: { icache?: CacheCounts; dcache?: CacheCounts; interrupts?: { external: Jitter; internal: Jitter } };
}

/** A core that shares nothing for this long still looks whether a text on the console has stopped the run. */
const STOP_CHECK_CYCLES = 100_000;

const IGNORING_BUS: Bus = { guestOnly: true, read: () => 0, write: () => true };

/** The regions with their delays in this core's cycles. ROM is not reached through the bus. */
function sharedAsSeenBy({ cycle }: CoreSetup, { shared, busCycle, interconnect }: RunSetup): SharedRam[] {
  const inCoreCycles = (cycles: number): number => Math.ceil((cycles * busCycle) / cycle);
  return shared.map((region) => {
    const forBus = region.readOnly ? 0 : (interconnect?.bus?.latency ?? 0);
    return {
      ...region,
      latency: inCoreCycles(forBus + region.latency),
      burst: inCoreCycles(region.burst ?? region.latency),
    };
  });
}

function samplerFor(lines: readonly SampledLine[], { cycle }: CoreSetup, run: RunSetup): Sampler | undefined {
  const checksForStop = run.watch !== undefined && run.components > 1;
  if (lines.length === 0 && !checksForStop) return undefined;
  return new Sampler(lines, new Crossings(run.interconnect?.crossings ?? new SharedArrayBuffer(0)), {
    cycle,
    external: run.interruptPeriod * cycle,
    internal: run.internalInterruptPeriod && run.internalInterruptPeriod * cycle,
    stop: checksForStop ? STOP_CHECK_CYCLES * cycle : undefined,
  });
}

/** Puts one core together from its parts, and reports on it. */
export class CoreModel {
  readonly core: Core;
  readonly component: CoreComponent;
  private readonly semihost: Semihost;
  private readonly sampler: Sampler | undefined;

  constructor(
    private readonly setup: CoreSetup,
    run: RunSetup,
    outside: Outside,
    private readonly attachments: Attachments | undefined,
  ) {
    const { name, index, ram, timing, placement, icache, dcache, cycle, clockHz } = setup;
    const console: SemihostConsole = {
      write: (stream, bytes) => {
        outside.write(stream, bytes, this.component.moment);
        if (Number.isFinite(outside.stoppedAt)) this.core.pause();
      },
      read: (maxLength) => outside.read({ maxLength, canDoWithout: false })?.bytes,
    };
    // The program's name has no folder in it, so that the result does not depend on where the files are.
    const argv = [basename(setup.firmware), ...setup.args];
    const semihost = new Semihost({ console, clockHz, directory: run.directory, argv });
    const bus = attachments?.bus ?? (setup.unmapped === "ignore" ? IGNORING_BUS : undefined);
    const shared = sharedAsSeenBy(setup, run);
    const core = new Core({ index, ram, timing, placement, icache, dcache, shared, bus, semihost, engine: run.engine });
    for (const [register, value] of (setup.registers ?? []).entries()) core.setRegister(register, value);
    const sampler = samplerFor(attachments?.connect(core) ?? [], setup, run);
    const { domain, port } = attachments ?? {};
    this.core = core;
    this.semihost = semihost;
    this.sampler = sampler;
    this.component = new CoreComponent({ name, core, cycle, limit: run.limit, outside, domain, port, sampler });
  }

  close(): void {
    this.semihost.close();
  }

  report(): CoreReport {
    const { core } = this;
    const { state, exitCode = null } = this.component;
    const interrupts = this.sampler?.jitter;
    const deviceAccesses = [...(this.attachments?.port?.digest ?? [])];
    return {
      name: this.setup.name,
      state,
      instructions: core.instructions,
      translatedInstructions: core.statistics.translatedInstructions,
      cycles: core.cycles,
      cycle: this.setup.cycle,
      exitCode,
      place: state === "asleep" ? core.describeAddress(core.pc) : undefined,
      fingerprint: Buffer.concat([core.fingerprint(), Buffer.from(deviceAccesses.join())]),
      figures: { ...core.caches, ...(interrupts && { interrupts }) },
    };
  }
}
