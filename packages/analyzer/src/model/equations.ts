// Section IV of Yun, Kim and Ha, "A Parallel Simulation Technique for Multicore Embedded Systems and Its Performance
// Analysis". Each simulator and the backplane has a processor of its own.
import { type Breakdown, emptyBreakdown, type Pattern, type Simulator, type System, sum } from "./system.ts";

/** (1): the mean of a distribution of intervals between synchronous communications. */
export function meanInterval(distribution: Iterable<readonly [interval: number, probability: number]>): number {
  return sum([...distribution], ([interval, probability]) => interval * probability);
}

/** (2): synchronous communications in a cycle. Its last sum is over the checks for internal interrupts. */
export function accessFrequency({ accesses, externalPeriod, internalChecks = [] }: Simulator): number {
  return (
    sum([...accesses, ...internalChecks], ({ bursts, period }) => bursts / period) + 1 / (externalPeriod ?? Infinity)
  );
}

/** (3) */
export function accessPeriod(simulator: Simulator): number {
  return 1 / accessFrequency(simulator);
}

function slowestSimulatorTime({ simulators }: System): number {
  return Math.max(...simulators.map(({ issTime, link, updatePeriod }) => issTime + link.send / updatePeriod));
}

/** (4): the time for a cycle with nothing but null messages. Each simulator's link has its own t_recv. */
export function updateTime(system: System): number {
  const { simulators, backplaneTime } = system;
  const meanPeriod = sum(simulators, ({ updatePeriod }) => updatePeriod) / simulators.length;
  return Math.max(slowestSimulatorTime(system), backplaneTime + sum(simulators, ({ link }) => link.recv) / meanPeriod);
}

/** (5): for how long a simulator blocks the backplane, in each cycle. */
export function blockingTime(simulator: Simulator): number {
  return sharedBlockingTime(simulator) + externalBlockingTime(simulator) + internalBlockingTime(simulator);
}

function roundTrip({ link }: Simulator): number {
  return 2 * (link.send + link.recv + (link.latency ?? 0));
}

/**
 * (6): one pattern's part of that, if the simulator runs for `blockedCycles` of each group with the backplane blocked.
 */
export function patternBlockingTime(simulator: Simulator, { bursts, period }: Pattern, blockedCycles: number): number {
  return (blockedCycles * simulator.issTime + bursts * roundTrip(simulator)) / period;
}

function groupsBlockingTime(simulator: Simulator, patterns: readonly Pattern[]): number {
  const after = distanceToNextMessage(simulator);
  return sum(patterns, (pattern) =>
    patternBlockingTime(simulator, pattern, (pattern.bursts - 1) * pattern.gap + after),
  );
}

/** (7), with each pattern's own gap. */
export function sharedBlockingTime(simulator: Simulator): number {
  return groupsBlockingTime(simulator, simulator.accesses);
}

/** (8): the cycles from the end of a group to the simulator's next message. */
export function distanceToNextMessage(simulator: Simulator): number {
  return Math.min(accessPeriod(simulator), simulator.updatePeriod);
}

/** (9) */
export function externalBlockingTime(simulator: Simulator): number {
  const { externalPeriod: period } = simulator;
  return groupsBlockingTime(simulator, period === undefined ? [] : [{ period, bursts: 1, gap: 0 }]);
}

/** (10), with each pattern's own gap. */
export function internalBlockingTime(simulator: Simulator): number {
  return groupsBlockingTime(simulator, simulator.internalChecks ?? []);
}

/** (11): T_s, the time for one cycle of the whole system. */
export function timePerCycle(system: System): number {
  return updateTime(system) + sum(system.simulators, blockingTime);
}

/** The same, by cause. */
export function paperBreakdown(system: System): Breakdown {
  const { simulators, backplaneTime } = system;
  const simulator = Math.max(...simulators.map(({ issTime }) => issTime));
  const backplane = Math.max(backplaneTime - simulator, 0);
  const requests = sum(simulators, (each) => accessFrequency(each) * roundTrip(each));
  const updates = updateTime(system) - simulator - backplane;
  return {
    ...emptyBreakdown(),
    simulator,
    backplane,
    updates,
    requests,
    waiting: sum(simulators, blockingTime) - requests,
  };
}
