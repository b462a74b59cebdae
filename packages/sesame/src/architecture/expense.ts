// What a design costs, to build and to run. A part that the mapping does not use is taken to be left out of it.
import type { Architecture } from "./model.ts";
import type { Medium, Processor } from "./resources.ts";

export interface Expense {
  /** In the model's own unit. */
  cost: number;
  /** In joules. */
  energy: number;
}

export function hasExpenses({ processors, buses = [], memories = [], fifos = [] }: Architecture): boolean {
  const isPriced = [...buses, ...memories, ...fifos].some(
    ({ cost, energyPerAccess }) => (cost ?? energyPerAccess) !== undefined,
  );
  return (
    isPriced || processors.some(({ cost, activePower, idlePower }) => (cost ?? activePower ?? idlePower) !== undefined)
  );
}

/** It is active while it computes or moves a token, and idle for the rest of the run. */
export function expenseOfProcessor({ spec, processes, busy }: Processor, cycles: number, clockHz: number): Expense {
  const { cost = 0, activePower = 0, idlePower = 0 } = spec;
  if (processes === 0) return { cost: 0, energy: 0 };
  return { cost, energy: (activePower * busy + idlePower * (cycles - busy)) / clockHz };
}

export function expenseOfMedium({ spec, isUsed, accesses }: Medium): Expense {
  return { cost: isUsed ? (spec.cost ?? 0) : 0, energy: accesses * (spec.energyPerAccess ?? 0) };
}
