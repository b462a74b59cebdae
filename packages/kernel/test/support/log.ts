import { KernelError, Simulation } from "../../src/index.ts";

/** Runs a scenario at 1 ns a tick. Returns what it says, as lines of time, delta count, topic and values. */
export function logOf(scenario, options = {}) {
  const sim = new Simulation({ resolution: "1 ns", ...options });
  const lines = [];
  const say = (...words) => {
    const values = words.map((word) => (typeof word === "boolean" ? Number(word) : word));
    lines.push([sim.now, sim.deltaCount, ...values].join(" "));
  };
  scenario(sim, say);
  return lines;
}

/**
 * Removes the order of processes, which the standard leaves open, by sorting the lines of each delta cycle by topic.
 * Lines with the same topic keep their order, so a scenario can still pin the order that the standard does fix.
 */
export function canonical(lines) {
  const cycles = [];
  for (const line of lines) {
    const [time, delta, topic] = line.split(" ");
    if (cycles.at(-1)?.when !== `${time} ${delta}`) cycles.push({ when: `${time} ${delta}`, entries: [] });
    cycles.at(-1).entries.push({ topic, line });
  }
  return cycles.flatMap(({ entries }) =>
    entries.sort((a, b) => a.topic.localeCompare(b.topic)).map(({ line }) => line),
  );
}

/** The options of a process that runs only when one of these fires. */
export function on(...sensitive) {
  return { sensitive, initialize: false };
}

/** Whether the kernel rejects the work. */
export function refuses(work) {
  try {
    work();
    return false;
  } catch (error) {
    if (error instanceof KernelError) return true;
    throw error;
  }
}
