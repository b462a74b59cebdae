import { loadDeviceType } from "../platform/device-types.ts";
import type { Platform } from "../platform/platform.ts";
import { SimulationError } from "../run/errors.ts";
import type { RunOptions } from "../run/run.ts";
import { prepare } from "../run/setup.ts";
import { readSnapshot } from "./file.ts";
import { identify } from "./identity.ts";
import { checkSnapshot, type Prepared, resumeFrom } from "./resume.ts";

function checkDebuggable({ cores, simulators = [] }: Platform, { listen, saveSnapshot }: RunOptions): void {
  const refuse = (reason: string): never => {
    throw new SimulationError(`this run cannot be debugged: ${reason}`);
  };
  if (simulators.length > 0) refuse(`the foreign simulator ${simulators[0].name} cannot go back in time`);
  if (cores.length === 0) refuse("its platform has no ARM core");
  if (listen !== undefined) refuse("it listens for peers, and a debugger needs every core in one process");
  if (saveSnapshot !== undefined) refuse("it is to save a snapshot; save that first, and then resume it for gdb");
}

async function checkSavable({ run, cores }: Prepared): Promise<void> {
  const { private: own = [], shared = [] } = run.interconnect?.wiring ?? {};
  const devices = [
    ...own.flatMap((list, core) => list.map(({ name, type }) => ({ name: `${cores[core].name}.${name}`, type }))),
    ...shared,
  ];
  const obstacles = cores.filter(({ kind }) => kind === "foreign").map(({ name }) => `${name} is a foreign simulator`);
  for (const { name, type } of devices) {
    if (!(await loadDeviceType(type)).restorable) obstacles.push(`the type of device ${name} is not restorable`);
  }
  if (obstacles.length > 0) throw new SimulationError(`this platform cannot be saved: ${obstacles.join("; ")}`);
}

/** As `prepare`, for a run that is debugged, saved or resumed. */
export async function prepareStoppable(platform: Platform, options: RunOptions): Promise<Prepared> {
  const { gdb, saveSnapshot, resume } = options;
  if (gdb !== undefined) checkDebuggable(platform, options);
  const { run, cores } = await prepare(platform, options);
  const regions = platform.shared.map(({ name }) => name);
  const prepared = { run: { ...run, identity: identify(run, cores, regions) }, cores };
  if (saveSnapshot !== undefined) await checkSavable(prepared);
  if (resume === undefined) return prepared;
  const snapshot = readSnapshot(resume);
  checkSnapshot(resume, snapshot, prepared);
  return resumeFrom(snapshot, prepared);
}
