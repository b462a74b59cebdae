// Puts together what the groups have said of their cores at a limit or in a deadlock.
import type { CoreReport } from "../components/subsystem.ts";
import type { RunSetup } from "../model/setup.ts";
import type { StopReport } from "../model/stop-report.ts";

/** Undefined unless the cores have been examined. `tick` is the time at which the run has ended. */
export function stopReportOf(
  kind: "limit" | "deadlock",
  reason: string,
  tick: number,
  reports: readonly CoreReport[],
  { busCycle }: RunSetup,
): StopReport | undefined {
  const stops = reports.flatMap(({ stop }) => stop ?? []);
  const own = stops.find(({ state }) => state === "running") ?? stops.find(({ state }) => state === "asleep");
  return (
    own && { kind, reason, at: Math.ceil(tick / busCycle), ...own, otherCores: stops.filter((stop) => stop !== own) }
  );
}
