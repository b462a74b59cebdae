import type { FileRecord } from "@tandemsim/cpu";
import type { Prepared } from "../hosts/prepare.ts";
import { SimulationError } from "../model/errors.ts";
import type { RunSetup } from "../model/setup.ts";
import { LAST_TICK } from "../model/timebase.ts";
import type { RunObserver } from "../observe/observed-execution.ts";
import { PAGE, readPage } from "../observe/rams.ts";
import type { RunState } from "../observe/state.ts";
import type { StoppableRun } from "../observe/stoppable-run.ts";
import { loadCoreType } from "../platform/core-types.ts";
import { typeOfPlaced } from "../platform/device-types.ts";
import { encodeSnapshot, type Snapshot } from "./file.ts";
import type { Part } from "./identity.ts";
import type { SnapshotOptions } from "./options.ts";
import { resumeFrom } from "./resume.ts";

type Request = NonNullable<SnapshotOptions["saveSnapshot"]>;

/** In cycles: how much later than was asked a snapshot may be, if a device is where it cannot be saved. */
const MAX_DELAY = 1 << 20;

function tickFor({ atCycles, atSeconds }: Request, run: RunSetup): number {
  let tick = run.limit;
  if (atCycles !== undefined) tick = atCycles * run.busCycle;
  else if (atSeconds !== undefined) tick = Math.max(Math.round(atSeconds * run.ticksPerSecond), 1);
  else if (tick === LAST_TICK) throw new SimulationError("a snapshot needs a time, or a run with a limit");
  if (!(tick <= run.limit)) throw new SimulationError("the time of the snapshot is past the run's limit");
  if (tick < (run.resumed?.tick ?? 0)) throw new SimulationError("the time of the snapshot is before the one resumed");
  return tick;
}

export async function checkSavable({ run, cores }: Prepared): Promise<void> {
  const { private: own = [], shared = [], interconnect } = run.interconnect?.wiring ?? {};
  const devices = [
    ...own.flatMap((list, core) => list.map((device) => ({ ...device, name: `${cores[core].name}.${device.name}` }))),
    ...shared,
  ];
  const obstacles = cores.filter(({ kind }) => kind === "foreign").map(({ name }) => `${name} is a foreign simulator`);
  if (interconnect) obstacles.push(`the interconnect ${JSON.stringify(interconnect.name)} keeps its state in threads`);
  for (const core of cores) {
    if (core.kind === "core" && !(await loadCoreType(core.type)).saving)
      obstacles.push(`the type of core ${core.name} cannot be saved`);
  }
  for (const device of devices) {
    if (device.block === undefined && !(await typeOfPlaced(device)).restorable)
      obstacles.push(`the type of device ${device.name} is not restorable`);
  }
  if (obstacles.length > 0) throw new SimulationError(`this platform cannot be saved: ${obstacles.join("; ")}`);
}

export interface SaverSetup {
  readonly request: Request;
  readonly run: RunSetup;
  readonly identity: readonly Part[];
  readonly modules: Snapshot["modules"];
  /** Prepares the same run again, from its start. Without it, the run stays where it is. */
  prepareAgain?(): Promise<Prepared>;
  onWarning?(message: string): void;
}

/** Saves a snapshot at the time that was asked for, or as soon after it as every device can be saved. */
export class Saver implements RunObserver {
  readonly needsState = true;
  nextTick: number;

  private run!: StoppableRun;
  private openFiles!: () => readonly FileRecord[];
  /** In cycles. */
  private delay = 0;
  private readonly tick: number;
  private saved: Snapshot | undefined;

  constructor(private readonly setup: SaverSetup) {
    this.nextTick = this.tick = tickFor(setup.request, setup.run);
  }

  attach(run: StoppableRun, openFiles: () => readonly FileRecord[]): void {
    this.run = run;
    this.openFiles = openFiles;
    // A snapshot must not know of the limit, since the run that resumes it has another.
    run.setLimit(LAST_TICK);
  }

  reach(): void {
    const { run } = this;
    const { busCycle, limit } = run.setup;
    const state = run.save();
    if (typeof state === "string") {
      if (this.delay >= MAX_DELAY)
        throw new SimulationError(`${state} could not be saved for ${MAX_DELAY} cycles on end`);
      this.delay += 1 + (this.delay >> 3);
      this.nextTick = this.tick + this.delay * busCycle;
      return;
    }
    this.nextTick = Number.POSITIVE_INFINITY;
    run.setLimit(limit);
    if (run.isStopped) return;
    this.saved = this.complete(state);
    this.setup.request.onSaved(encodeSnapshot(this.saved), Math.ceil(this.saved.tick / busCycle));
  }

  end(_tick: number, hasFailed: boolean): void {
    if (this.saved === undefined && !hasFailed)
      this.setup.onWarning?.("the run ended before its snapshot, so none was saved");
  }

  handOver(): Promise<Prepared> | undefined {
    const { saved } = this;
    return saved && this.setup.prepareAgain?.().then((prepared) => resumeFrom("the new snapshot", saved, prepared));
  }

  private complete(state: RunState): Snapshot {
    const { rams, position } = this.run;
    const files = this.openFiles();
    const lost = files.find(({ isNameless }) => isNameless);
    if (lost !== undefined) {
      const name = JSON.stringify(lost.name);
      throw new SimulationError(`the run cannot be saved now: a guest has the file ${name} open, and has removed it`);
    }
    const ram = rams.map((each) => {
      each.takeWritten();
      const pages = [...each.everWritten].sort((a, b) => a - b);
      return pages.map((page) => ({ address: each.base + page * PAGE, bytes: readPage(each, page) }));
    });
    const { identity, modules, run } = this.setup;
    return {
      ...state,
      tick: position.tick + 1,
      vary: run.vary,
      platform: identity,
      ...(modules && { modules }),
      files,
      ram,
    };
  }
}
