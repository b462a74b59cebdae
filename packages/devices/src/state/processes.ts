import type { Process, WaitReport } from "@tandemsim/kernel";

/** A thread or a method of a device. */
export interface OwnProcess {
  readonly process: Process;
  /** Only a thread is ever said to have begun: a method has no place in its body to come back to. */
  hasBegun(): boolean;
}

/** Null for one that is idle at its top, false for one that has ended, and otherwise what the thread waits for. */
export type SavedProcess = null | false | string;

function describe(report: WaitReport | undefined): string {
  if (report === undefined) return "nothing";
  const { events, kind, until } = report;
  const ends = events.length === 0 ? [] : [events.join(kind === "all" ? " and " : " or ")];
  return [...ends, ...(until === undefined ? [] : ["a time"])].join(", or ") || "nothing";
}

/** Undefined if they wait in a way that running each thread from its top would not bring back. */
export function saveProcesses(processes: readonly OwnProcess[]): SavedProcess[] | undefined {
  const saved: SavedProcess[] = [];
  const awaited: string[] = [];
  for (const { process, hasBegun } of processes) {
    if (process.children.length > 0) return undefined;
    const report = process.report();
    if (report !== undefined && report.kind !== "static") {
      // An event wakes threads in the order of their waits, and that order is not known.
      if (process.kind === "method" || report.events.some((event) => awaited.includes(event))) return undefined;
      awaited.push(...report.events);
    }
    if (process.terminated) saved.push(false);
    else saved.push(hasBegun() ? describe(report) : null);
  }
  return saved;
}

/** Takes processes that were left out of the simulation's start. The ends of their timed waits are set later. */
export function restoreProcesses(processes: readonly OwnProcess[], saved: readonly SavedProcess[]): void {
  for (const [index, { process }] of processes.entries()) {
    const wait = saved[index];
    if (wait === false) process.kill();
    if (typeof wait !== "string") continue;
    process.reset();
    const found = describe(process.report());
    if (found !== wait) {
      throw new Error(`${process.fullName} was saved waiting for ${wait}, but from its top it waits for ${found}`);
    }
  }
}
