// Turns a platform into the setup of a run.

import {
  type AddressRange,
  type CoreType,
  type ElfImage,
  extentOf,
  isLinuxUImage,
  type Placement,
} from "@tandemsim/cpu";
import type { InstrumentPlan } from "@tandemsim/cpu/instruments";
import { withSource } from "@tandemsim/model-file";
import { BRANCH_WINDOW_CYCLES } from "../components/branch-log.ts";
import { dialogueOf } from "../model/dialogue.ts";
import { SimulationError } from "../model/errors.ts";
import {
  type CommonSetup,
  type ComponentSetup,
  type CoreSetup,
  type ForeignSetup,
  type GeneratorSetup,
  type ModelOptions,
  type RunSetup,
  readInput,
} from "../model/setup.ts";
import { type SyncOptions, schemeOf, updatePeriodOf } from "../model/sync-options.ts";
import { hasDevicesOrBus, LAST_TICK, momentOf, Phase, periodOf, ticksPerSecondOf } from "../model/timebase.ts";
import { Watch } from "../model/watch.ts";
import { usedModules } from "../platform/components.ts";
import { isZImage, MAX_IMAGE_MIB, parseImages } from "../platform/firmware.ts";
import { memoriesOf, regionsOf } from "../platform/memory.ts";
import type { CoreSpec, Platform } from "../platform/platform.ts";
import { resolveCores } from "../platform/type-finder.ts";
import { withEventHub } from "./event-hub.ts";
import { memoryWarnings } from "./memory-warnings.ts";
import { placeMemory, placeWithMainMemory } from "./placement.ts";
import type { RunCallbacks } from "./supervisor.ts";

export interface Prepared {
  readonly run: RunSetup;
  readonly cores: ComponentSetup[];
}

/** Says which instruments the cores get, before their memory is set aside. */
export interface Instrumenter {
  /** Whether a main memory needs the tables for a check. */
  readonly isShadowed: boolean;
  planFor(core: {
    name: string;
    type: CoreType;
    files: readonly { file: string; bytes: Uint8Array }[];
    ram: AddressRange;
    speculates: boolean;
  }): { plan: InstrumentPlan; bytes: number } | undefined;
}

function sharedRegions(
  platform: Platform,
  placements: readonly Placement[],
): Pick<RunSetup, "shared" | "sharedContents"> {
  const sharedContents: number[] = [];
  const shared = regionsOf(platform).map(({ name, contents, base, size, latency, burst, readOnly }, index) => {
    const { memory, offset } = placements[index];
    const bytes = contents === undefined ? new Uint8Array(0) : readInput(contents, MAX_IMAGE_MIB);
    if (bytes.length > size)
      throw new SimulationError(`${contents}: its ${bytes.length} bytes do not fit in "${name}"`);
    new Uint8Array(memory.buffer, offset, size).set(bytes);
    sharedContents.push(bytes.length);
    return { base, size, latency, burst, readOnly, memory, offset };
  });
  return { shared, sharedContents };
}

/** A uImage says that it is Linux even if it holds other firmware, so it gets its tags only from a board that hands out their address. */
function bootsLinux({ name, linux, registers }: CoreSpec, firmware: Uint8Array, type: CoreType): boolean {
  if (type.name === "arm926")
    return linux !== undefined || isZImage(firmware) || (isLinuxUImage(firmware) && registers?.length === 3);
  if (linux === undefined) return false;
  throw new SimulationError(
    `${name}: a device tree, a RAM disk and a command line are for an arm926, not for a core of type ${type.name}`,
  );
}

/** Checks a platform, reads its files, and makes the memory that its threads will share. */
export async function prepare(
  given: Platform,
  options: ModelOptions & SyncOptions & Pick<RunCallbacks, "onWarning">,
  maySpeculate = true,
  instrumenter?: Instrumenter,
): Promise<Prepared> {
  const { maxCycles = LAST_TICK, maxSeconds = LAST_TICK, expect = [], failOn = [], postMortem } = options;
  const { interruptPeriod, internalInterruptPeriod } = given;
  const coreTypes = await resolveCores(given).catch((error: unknown) => {
    throw withSource(given, error);
  });
  const filesOf = ({ firmware, images = [] }: CoreSpec): string[] => [firmware, ...images.map(({ file }) => file)];
  const files = new Map(
    [...new Set(given.cores.flatMap(filesOf))].map((file) => [file, readInput(file, MAX_IMAGE_MIB)]),
  );
  const contentsOf = (core: CoreSpec): Uint8Array[] => filesOf(core).map((file) => files.get(file) as Uint8Array);
  const types = coreTypes.map(({ type }) => type);
  const imageOf = (core: number): ElfImage =>
    parseImages(contentsOf(given.cores[core]), given.cores[core], types[core]);
  const { platform, addresses: eventAddresses } = withEventHub(given, types, imageOf);
  const boots = await Promise.all(
    platform.cores.map(async (core, index) => {
      if (!bootsLinux(core, contentsOf(core)[0], types[index])) return undefined;
      const ram = core.ram.size > 0 ? core.ram : (platform.memory ?? core.ram);
      return (await import("./linux-boot.ts")).bootLinux(core, ram, imageOf(index));
    }),
  );
  const devices = hasDevicesOrBus(platform) ? await import("../fabric/index.ts") : undefined;
  const interconnect = await devices?.planInterconnect(platform, coreTypes);
  const extents = platform.cores.map((core) => extentOf(memoriesOf(core)));
  const twinsOf = (core?: { firmware: string }): number =>
    platform.cores.filter(({ firmware }) => firmware === core?.firmware).length;
  const isMonitored =
    coreTypes.some(({ type }) => type.reserves) && regionsOf(platform).some(({ readOnly }) => !readOnly);
  const monitoredCores = isMonitored ? extents.length : 0;
  const chosen = schemeOf(options);
  const scheme = chosen === "optimistic" ? "distributed" : chosen;
  // Twins reach their RAM from a base that they add to each address anyway.
  const loneRam = twinsOf(platform.cores.at(-1)) === 1 ? extents.at(-1) : undefined;
  const speculates = maySpeculate && scheme !== "lockstep";
  const instruments = platform.cores.map(({ name, ram }, core) =>
    instrumenter?.planFor({
      name,
      type: types[core],
      files: filesOf(given.cores[core]).map((file) => ({ file, bytes: files.get(file) as Uint8Array })),
      ram: extents[core],
      speculates: speculates && platform.memory !== undefined && ram.size === 0,
    }),
  );
  const footprints = extents.map(({ size }, core) => types[core].footprint(size) + (instruments[core]?.bytes ?? 0));
  const { placements, monitor, main } = platform.memory
    ? placeWithMainMemory(platform, footprints, monitoredCores, speculates, instrumenter?.isShadowed)
    : placeMemory(platform.shared, footprints, monitoredCores, platform.source, loneRam);
  if (main !== undefined) {
    const members = platform.cores.flatMap((core, index) =>
      core.ram.size > 0 ? [] : { core, type: coreTypes[index].type, bytes: contentsOf(core)[0] },
    );
    for (const warning of memoryWarnings(main, members, speculates)) options.onWarning?.(warning);
  }
  const ticksPerSecond = ticksPerSecondOf(platform);
  const busCycle = periodOf(platform.clockHz, ticksPerSecond);
  const hasHub = (interconnect?.wiring.shared.length ?? 0) > 0 || platform.interconnect !== undefined;
  const texts = dialogueOf(expect, failOn);
  let index = 0;
  const common = ({ name, clockHz = platform.clockHz }: { name: string; clockHz?: number }): CommonSetup => {
    const cycle = periodOf(clockHz, ticksPerSecond);
    return { index: index++, clockHz, cycle, updatePeriod: updatePeriodOf(name, options) };
  };
  const cores: ComponentSetup[] = [
    ...platform.cores.map(({ devices: _, svd: __, ...spec }, core): CoreSetup => {
      const [image, ...furtherImages] = contentsOf(spec);
      const placement = placements[platform.shared.length + core];
      const memory = { footprint: footprints[core], placement };
      return {
        ...spec,
        ...common(spec),
        ...memory,
        ...boots[core],
        kind: "core",
        type: coreTypes[core].reference,
        timing: coreTypes[core].timing.timing,
        timingData: coreTypes[core].timing.timingData,
        configuration: coreTypes[core].configuration,
        eventAddress: eventAddresses[core],
        image,
        furtherImages,
        // Compiling their translations once gains more than a slightly better copy for each would.
        sharesCode: twinsOf(spec) > 1,
        ...(instruments[core] && { instruments: instruments[core].plan }),
      };
    }),
    ...(platform.generators ?? []).map((spec): GeneratorSetup => ({ ...spec, ...common(spec), kind: "generator" })),
    ...(platform.simulators ?? []).map((spec): ForeignSetup => ({ ...spec, ...common(spec), kind: "foreign" })),
  ];
  const isPredictionOfUse = scheme === "distributed" && cores.length > 1 && options.threads !== 1;
  const stopsAtExit = platform.exit === "any" && cores.length > 1;
  const limit = Math.min(maxCycles * busCycle, Math.max(Math.round(maxSeconds * ticksPerSecond), 1), LAST_TICK);
  const branchesFrom =
    postMortem === true && limit < LAST_TICK
      ? cores.map(({ cycle }) => limit - BRANCH_WINDOW_CYCLES * cycle)
      : undefined;

  const run: RunSetup = {
    ...sharedRegions(platform, main ? placements.toSpliced(platform.shared.length, 0, main) : placements),
    ...(main && { main: { placement: main, recalls: new SharedArrayBuffer(8 * platform.cores.length) } }),
    placements: placements.slice(platform.shared.length),
    monitor,
    interconnect,
    components: cores.length + (hasHub ? 1 : 0),
    hasHub,
    ticksPerSecond,
    busCycle,
    limit,
    interruptPeriod,
    internalInterruptPeriod,
    vary: options.vary,
    stopsAtExit,
    watch: stopsAtExit || expect.length + failOn.length > 0 ? { texts, buffer: new Watch(texts).buffer } : undefined,
    shortestCycle: momentOf(Math.min(...cores.map(({ cycle }) => cycle)), Phase.Event),
    modules: usedModules(platform, coreTypes, interconnect?.wiring),
    policy: {
      // Translated code cannot stop after every cycle.
      engine: scheme === "lockstep" ? "interpreter" : (options.engine ?? "translator"),
      scheme,
      checksRollback: options.checkRollback === true,
      isOptimistic: chosen === "optimistic",
      prediction:
        options.prediction === "check" ? "check" : isPredictionOfUse && options.prediction !== false ? "on" : "off",
    },
    features: {
      directory: options.directory,
      scratch: options.scratch,
      hasTimeline: options.timeline ?? false,
      takesScreenshot: options.screenshot,
      postMortem,
      branchesFrom,
    },
  };
  return { run, cores };
}
