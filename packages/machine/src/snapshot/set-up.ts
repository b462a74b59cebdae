import type { Prepared } from "../hosts/prepare.ts";
import type { RunCallbacks } from "../hosts/supervisor.ts";
import { withoutLaterDevices } from "../platform/later-devices.ts";
import { regionsOf } from "../platform/memory.ts";
import type { Platform } from "../platform/platform.ts";
import { changedComponents, recordModules } from "./components.ts";
import { readSnapshot, type Snapshot } from "./file.ts";
import { identify } from "./identity.ts";
import type { SnapshotOptions } from "./options.ts";
import { checkSnapshot, resumeFrom } from "./resume.ts";
import { checkSavable, Saver } from "./saver.ts";

interface Snapshots {
  /** The run as it was, or as the snapshot to resume has it. */
  readonly prepared: Prepared;
  /** If a snapshot is to be saved. */
  readonly saverWith?: (prepareAgain?: () => Promise<Prepared>) => Saver;
}

/** Reads a snapshot. It also gives the platform as that knows it, which is without any devices that its board has gained since. */
export function openSnapshot(file: string, platform: Platform): { snapshot: Snapshot; platform: Platform } {
  const snapshot = readSnapshot(file);
  const names = new Set(snapshot.platform.map(({ name }) => name));
  const later = platform.cores.flatMap(({ name, devices = [] }) =>
    devices.flatMap((device) => (device.earlier === null ? `device ${name}.${device.name}` : [])),
  );
  return { snapshot, platform: later.some((name) => names.has(name)) ? platform : withoutLaterDevices(platform) };
}

export async function setUpSnapshots(
  platform: Platform,
  snapshot: Snapshot | undefined,
  fresh: Prepared,
  options: SnapshotOptions & RunCallbacks,
): Promise<Snapshots> {
  const { saveSnapshot: request, resume, onWarning } = options;
  if (request) await checkSavable(fresh);
  const regions = regionsOf(platform).map(({ name }) => name);
  const identity = identify(fresh.run, fresh.cores, regions);
  const modules = fresh.run.modules?.length ? await recordModules(fresh.run.modules) : undefined;
  let prepared = fresh;
  if (resume !== undefined && snapshot !== undefined) {
    // This comes first, since it may be why the snapshot is refused.
    for (const change of changedComponents(snapshot.modules ?? [], modules ?? [])) onWarning?.(`${resume}: ${change}`);
    checkSnapshot(resume, snapshot, fresh, identity);
    prepared = resumeFrom(resume, snapshot, fresh);
  }
  const { run } = prepared;
  return {
    prepared,
    saverWith: request && ((prepareAgain) => new Saver({ request, run, identity, modules, onWarning, prepareAgain })),
  };
}
