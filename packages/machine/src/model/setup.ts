import { readFileSync, statSync } from "node:fs";
import type {
  CoreType,
  Engine,
  FileRecord,
  MainMemoryPlacement,
  MonitorPlacement,
  Placement,
  Prediction,
  SharedRam,
} from "@tandemsim/cpu";
import { FileServer } from "@tandemsim/cpu";
import type { InstrumentPlan } from "@tandemsim/cpu/instruments";
import type { UsedModule } from "../platform/components.ts";
import type { BusSpec, CoreSpec, GeneratorSpec, SimulatorSpec } from "../platform/platform.ts";
import type { Wiring } from "../platform/wiring.ts";
import type { Dialogue, Send } from "./dialogue.ts";
import { SimulationError } from "./errors.ts";
import type { Scheme } from "./sync-options.ts";

/** A stretch of RAM. */
export interface Extent {
  readonly address: number;
  readonly bytes: Uint8Array;
}

export interface CommonSetup {
  readonly index: number;
  readonly clockHz: number;
  /** The ticks in one of its cycles. */
  readonly cycle: number;
  /** The cycles between its null messages, if it sends them. */
  readonly updatePeriod: number | undefined;
  /** Its part of a snapshot, in place of a start: a `SavedComponent`, and its RAM. */
  readonly resumed?: { readonly state: object; readonly ram: readonly Extent[] };
}

export interface CoreSetup extends Omit<CoreSpec, "devices" | "clockHz">, CommonSetup {
  readonly kind: "core";
  /** What `loadCoreType` takes. */
  readonly type: string | CoreType;
  /** The bytes that its `placement` has. */
  readonly footprint: number;
  readonly placement: Placement;
  /** The contents of its `firmware`, and of its `images`. */
  readonly image: Uint8Array;
  readonly furtherImages?: readonly Uint8Array[];
  /** For Linux: its device tree or its tags, and its RAM disk. */
  readonly bootData?: readonly Extent[];
  readonly eventAddress?: number;
  readonly sharesCode: boolean;
  /** Their tables are part of the `footprint`. */
  readonly instruments?: InstrumentPlan;
}

export interface GeneratorSetup extends Omit<GeneratorSpec, "clockHz">, CommonSetup {
  readonly kind: "generator";
}

export interface ForeignSetup extends Omit<SimulatorSpec, "clockHz">, CommonSetup {
  readonly kind: "foreign";
}

/** All that a thread needs to build one core, or what stands in for one. It can be sent to a worker. */
export type ComponentSetup = CoreSetup | GeneratorSetup | ForeignSetup;

/** A platform's devices and bus, with the memory through which threads share them. It can be sent to a worker. */
export interface Interconnect {
  readonly wiring: Wiring;
  readonly bus: BusSpec | undefined;
  /** The contents of the files that the cores' own devices read, which may be on another host. */
  readonly inputs: Readonly<Record<string, Uint8Array>>;
  readonly exchange: SharedArrayBuffer;
  readonly crossings: SharedArrayBuffer;
  readonly arbiter: SharedArrayBuffer;
}

/** What decides the result of a run, apart from its components. */
export interface RunModel {
  /** With their delays in cycles of the platform's clock. */
  readonly shared: readonly SharedRam[];
  /** If the last of those is a main memory. `recalls` is for `Recalls`. */
  readonly main?: { readonly placement: MainMemoryPlacement; readonly recalls: SharedArrayBuffer };
  /** For each of those, how many bytes a file has filled. */
  readonly sharedContents: readonly number[];
  /** Each core's RAM. A memory that comes in a message of its own is a new object, and seems to be another memory. */
  readonly placements?: readonly Placement[];
  /** For a run with shared RAM and a core that can reserve a word of it. */
  readonly monitor?: MonitorPlacement;
  readonly interconnect: Interconnect | undefined;
  /** The cores, and before them the shared devices and a user's interconnect, if there are any. */
  readonly components: number;
  readonly hasHub: boolean;
  readonly ticksPerSecond: number;
  /** The ticks in a cycle of the platform's clock. */
  readonly busCycle: number;
  /** The tick at which the run ends. */
  readonly limit: number;
  readonly interruptPeriod: number;
  readonly internalInterruptPeriod: number | undefined;
  /** The seed of the cores' stalls, if their timing is varied. */
  readonly vary?: number;
  /** Whether the first core that exits stops the others, through `watch`. */
  readonly stopsAtExit?: boolean;
  readonly watch: { readonly texts: Dialogue; readonly buffer: SharedArrayBuffer } | undefined;
  /** The moments in a cycle of the fastest core. */
  readonly shortestCycle: number;
}

/** How a run uses the host. None of it can change the result. */
export interface HostPolicy {
  readonly engine: Engine;
  /** How sync points are ordered. Optimism is a matter for each core, on top of `distributed`. */
  readonly scheme: Exclude<Scheme, "optimistic">;
  readonly isOptimistic: boolean;
  readonly prediction: Prediction;
  /** Whether cores in main memory run each transaction twice, and compare. */
  readonly checksRollback: boolean;
}

/** What a run records, and where its guests' files are. */
export interface Features {
  readonly hasTimeline: boolean;
  readonly takesScreenshot?: boolean;
  /** Whether cores keep track of the RAM that they write. */
  readonly marksWrites?: boolean;
  readonly directory?: string;
  readonly scratch?: string;
  /** Whether guests ask the run's host for their files, in place of opening them in `directory`. */
  readonly hasRemoteFiles?: boolean;
  /** Whether cores that end at the limit or asleep say where they stand, or only those asleep. */
  readonly postMortem?: boolean | "failures";
  /** For each core, the tick from which it notes its branches. */
  readonly branchesFrom?: readonly number[];
}

/** What all the components of a run have in common. It can be sent to a worker. */
export interface RunSetup extends RunModel {
  readonly policy: HostPolicy;
  readonly features: Features;
  /** The users' components, for the record. */
  readonly modules?: readonly UsedModule[];
  /** What is left of a snapshot once shared memory has been filled from it. `hub` is a `SavedHub`. */
  readonly resumed?: {
    readonly file: string;
    readonly tick: number;
    readonly files: readonly FileRecord[];
    readonly hub?: object;
  };
}

/** The shared devices are the backplane's first component, so they can answer a core within the core's own moment. */
export const HUB = 0;

/** A core's index on the backplane. */
export function clockOf(core: number, { hasHub }: RunSetup): number {
  return core + (hasHub ? HUB + 1 : 0);
}

export function runsInMainMemory(setup: ComponentSetup, { main }: RunSetup): boolean {
  return main !== undefined && setup.kind === "core" && setup.ram.size === 0;
}

/** The options of a run that are part of the model, and the engine. */
export interface ModelOptions {
  /** The default is `translator`. */
  engine?: Engine;
  /** Stops each core at its first instruction boundary at or after this many cycles of the platform's clock. */
  maxCycles?: number;
  /** The same, in simulated seconds. */
  maxSeconds?: number;
  /**
   * Texts and patterns that are to appear on the console in this order, and what to type between them. The run stops at the
   * last, unless that is a `Send`. In a pattern, `^` and `$` match at each line.
   */
  expect?: readonly (string | RegExp | Send)[];
  /** Stops the run once any of these has. */
  failOn?: readonly (string | RegExp)[];
  /**
   * Stalls the cores at times that follow from this seed, from 0 to 2^32 - 1, which changes their relative timing
   * repeatably. A resumed run has its snapshot's seed by default.
   */
  vary?: number;
  /** The folder that holds the guests' files. Without it they can open none. */
  directory?: string;
  /** Makes it a rehearsal: what guests write goes to this folder, and devices write no file. */
  scratch?: string;
  /** Adds a `timeline` to the result. */
  timeline?: boolean;
  /** Adds a `screenshot` to the result. */
  screenshot?: boolean;
  /**
   * Adds `stop` to a result at the limit and to the error of a deadlock, and adds the other cores and the last branches to
   * that of a fault. After a fault or a deadlock, that takes as long as the run has taken. `failures` leaves a limit out.
   */
  postMortem?: boolean | "failures";
}

export function readInput(file: string, maxMebibytes: number): Uint8Array {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) throw new SimulationError(`${file}: this is not a regular file`);
    if (stats.size > maxMebibytes * 2 ** 20) {
      throw new SimulationError(`${file}: the file is too large; it may have at most ${maxMebibytes} MiB`);
    }
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new SimulationError(`${file}: ${code === "ENOENT" ? "no such file" : `cannot be read (${code})`}`);
  }
}

export function openFileServer({ features: { directory, scratch } }: RunSetup): FileServer {
  try {
    return new FileServer(directory, scratch);
  } catch (error) {
    throw new SimulationError((error as Error).message, { cause: error });
  }
}
