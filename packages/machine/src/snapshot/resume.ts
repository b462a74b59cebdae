import { type AddressRange, extentOf, MainMemory } from "@tandemsim/cpu";
import type { Prepared } from "../hosts/prepare.ts";
import { SimulationError } from "../model/errors.ts";
import { openFileServer, type RunSetup } from "../model/setup.ts";
import { restoreTables } from "../observe/state.ts";
import { memoriesOf } from "../platform/memory.ts";
import type { Snapshot } from "./file.ts";
import { differenceOf, type Part } from "./identity.ts";

/** Whether it has a state for each part, and RAM only where there is some. */
function fits({ components, hub, arbiter, ram }: Snapshot, { run, cores }: Prepared): boolean {
  const ranges: AddressRange[] = [
    ...run.shared,
    ...cores.flatMap((core) => (core.kind === "core" ? extentOf(memoriesOf(core)) : [])),
  ];
  const holdsAll = ({ base, size }: AddressRange, index: number): boolean =>
    ram[index].every(({ address, bytes }) => address >= base && address + bytes.length <= base + size);
  const { bus, wiring } = run.interconnect ?? {};
  return (
    cores.every(({ kind }, index) => components[index]?.[kind === "core" ? "core" : "generator"] !== undefined) &&
    run.hasHub === (hub !== undefined) &&
    arbiter?.masters.length === (bus && wiring?.masters.length) &&
    ram.length === ranges.length &&
    ranges.every(holdsAll)
  );
}

function problemWithFiles({ files }: Snapshot, run: RunSetup): string | undefined {
  const server = openFileServer(run);
  for (const record of files) {
    const problem = server.checkRecord(record);
    if (problem !== undefined) return `a guest had the file ${JSON.stringify(record.name)} open, which ${problem}`;
  }
  return undefined;
}

/** Throws unless this run can go on from the snapshot in this file. */
export function checkSnapshot(file: string, snapshot: Snapshot, prepared: Prepared, identity: readonly Part[]): void {
  const { run } = prepared;
  const refuse = (reason: string): never => {
    throw new SimulationError(`${file}: ${reason}`);
  };
  const difference = differenceOf(snapshot.platform, identity);
  if (difference !== undefined) refuse(`the snapshot is of another platform or firmware: ${difference}`);
  if (!fits(snapshot, prepared)) refuse("the snapshot is damaged: its parts are not those of its platform");
  if (run.limit < snapshot.tick) {
    refuse(`the snapshot is at cycle ${Math.ceil(snapshot.tick / run.busCycle)}, which is past the run's limit`);
  }
  const problem = problemWithFiles(snapshot, run);
  if (problem !== undefined) refuse(problem);
}

/** Fills the shared memory of a run that has just been prepared, and gives each part of it its state. */
export function resumeFrom(file: string, snapshot: Snapshot, { run, cores }: Prepared): Prepared {
  const { tick, files, hub, components, ram } = snapshot;
  const sharedContents = run.shared.map(({ base, size, memory, offset }, index) => {
    const region = new Uint8Array(memory.buffer, offset, size);
    for (const { address, bytes } of ram[index]) region.set(bytes, address - base);
    return ram[index].reduce((end, { address, bytes }) => Math.max(end, address + bytes.length - base), 0);
  });
  const main = run.main && new MainMemory(run.main.placement);
  for (const { address, bytes } of main ? ram[run.shared.length - 1] : [])
    main?.noteChange(address - main.placement.base, bytes.length);
  restoreTables(run, snapshot);
  return {
    run: { ...run, vary: run.vary ?? snapshot.vary, sharedContents, resumed: { file, tick, files, hub } },
    cores: cores.map((core, index) => {
      return { ...core, resumed: { state: components[index], ram: ram[run.shared.length + index] ?? [] } };
    }),
  };
}
