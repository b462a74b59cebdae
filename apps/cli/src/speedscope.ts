import type { CoreProfile } from "@tandemsim/prototype";

/** A core's call graph with its sleep and its waits as further roots, so that the amounts add up to its cycles. */
export function flameNodes({ callGraph, functions, sleepCycles, busWaitCycles }: CoreProfile): {
  name: string;
  parent: number | null;
  own: number;
}[] {
  const calls = callGraph ?? functions.map((each) => ({ ...each, parent: null }));
  const idle = Object.entries({ "(waiting for the bus)": busWaitCycles, "(asleep)": sleepCycles });
  return [
    ...calls.map(({ name, parent, cycles }) => ({ name, parent, own: cycles })),
    ...idle.filter(([, own]) => own > 0).map(([name, own]) => ({ name, parent: null, own })),
  ];
}

/**
 * A file for speedscope, with a profile for each core. Each context is one stretch as long as its cycles, so the order of the
 * stretches is not that of time. Events take less room than samples would, each of which repeats its whole stack.
 */
export function speedscopeOf(name: string, cores: readonly CoreProfile[]): object {
  const frames = new Map<string, number>();
  const profiles = cores.map((core) => {
    const nodes = flameNodes(core);
    const events: { type: "O" | "C"; frame: number; at: number }[] = [];
    const open: number[] = [];
    let at = 0;
    const closeDownTo = (parent: number | null): void => {
      while (open.length > 0 && open.at(-1) !== parent)
        events.push({ type: "C", frame: frames.get(nodes[open.pop() as number].name) as number, at });
    };
    for (const [index, node] of nodes.entries()) {
      closeDownTo(node.parent);
      if (!frames.has(node.name)) frames.set(node.name, frames.size);
      events.push({ type: "O", frame: frames.get(node.name) as number, at });
      open.push(index);
      at += node.own;
    }
    closeDownTo(null);
    return { type: "evented", name: `${core.name}, in cycles`, unit: "none", startValue: 0, endValue: at, events };
  });
  return {
    $schema: "https://www.speedscope.app/file-format-schema.json",
    name,
    exporter: "tandemsim",
    shared: { frames: [...frames.keys()].map((frame) => ({ name: frame })) },
    profiles,
  };
}
