import type { CoreProfile, Platform, RunResult, TimelineResult } from "@tandemsim/prototype";
import type { Page, Section } from "@tandemsim/report";
import { grouped, hosts, mips, percent, simulatedTime } from "../format.ts";
import { flameNodes } from "../speedscope.ts";
import { interconnectSections } from "./interconnect-sections.ts";
import { optimismSections, transactionSections } from "./optimism-sections.ts";

const STATES = {
  computing: "computing",
  accessing: "using the bus",
  waiting: "waiting for the bus",
  sleeping: "sleeping",
};
const STATE_KEYS = Object.keys(STATES) as (keyof typeof STATES)[];
const NO_BUS = "The platform has no bus, so accesses overlap and never wait. The load is their sum.";
const MESSAGES_NOTE =
  "Positive messages are interrupts from shared devices, and GVT messages are commits. " +
  "No speculative work leaves a core, so nothing is ever cancelled.";

const MAX_FLAME_GRAPHS = 16;

function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

function timelineSection({ binCycles, cores, busLoad }: TimelineResult, { bus, interconnect }: RunResult): Section {
  return {
    kind: "lanes",
    heading: "What each core did",
    note: `A lane ends where its core exits.${bus || interconnect ? "" : ` ${NO_BUS}`}`,
    x: { label: "cycles" },
    binWidth: binCycles,
    states: Object.values(STATES),
    idleState: STATE_KEYS.indexOf("sleeping"),
    lanes: cores.map((core) => ({ name: core.name, shares: STATE_KEYS.map((key) => core[key]) })),
    // A user's interconnect may carry many transactions at once, and has its own figures for load.
    ...(!interconnect && { load: { name: "bus load", values: busLoad.map((load) => Math.min(load, 1)) } }),
  };
}

function coresSection({ cores }: RunResult, timeline: TimelineResult): Section {
  const rows = cores.map(({ name, instructions, cycles, exitCode }, index) => {
    const times = STATE_KEYS.map((key) => total(timeline.cores[index][key]));
    return [name, instructions, cycles, ...times.map((time) => percent(time / (total(times) || 1))), exitCode ?? "-"];
  });
  return {
    kind: "table",
    heading: "Cores",
    columns: ["core", "instructions", "own cycles", ...Object.values(STATES), "exit"],
    rows,
  };
}

function flameSection(core: CoreProfile): Section {
  return {
    kind: "flame",
    heading: `Where the cycles of ${core.name} went`,
    note: "A function is as wide as its cycles with those of its callees, which lie below it.",
    unit: "cycles",
    nodes: flameNodes(core),
  };
}

function hostSection({ time, messages, link }: RunResult["host"]): Section {
  const nameOf = (index: number): string =>
    messages && index === time.length - 1 ? "backplane" : `${link === "memory" ? "thread" : "process"} ${index}`;
  return {
    kind: "bars",
    heading: "Where the host's time went",
    note: "A thread waits when its cores stand at sync points, or for a message.",
    unit: "seconds",
    parts: ["simulating", "translating", "waiting"],
    rows: time.map((each, index) => ({
      name: nameOf(index),
      values: [each.simulating, each.translating, each.waiting],
    })),
  };
}

function speculationSections({ optimism }: RunResult["host"], hasMainMemory: boolean): Section[] {
  if (optimism === undefined) return [];
  return hasMainMemory ? transactionSections(optimism) : optimismSections(optimism, "cycles", MESSAGES_NOTE);
}

export function runPage(
  name: string,
  { clockHz, memory }: Platform,
  result: RunResult,
  timeline: TimelineResult,
): Page {
  const { cores, cycles, bus, host, status, digest } = result;
  const instructions = total(cores.map((core) => core.instructions));
  const facts = [
    { label: "cycles", value: grouped(cycles) },
    { label: "simulated time", value: simulatedTime(cycles, clockHz) },
    { label: "instructions", value: grouped(instructions) },
    ...(bus ? [{ label: "bus utilisation", value: percent(bus.utilisation) }] : []),
    { label: "host time", value: `${host.seconds.toFixed(2)} s` },
    { label: "speed", value: mips(instructions, host.seconds) },
  ];
  return {
    title: `Run of ${name}`,
    subtitle: [
      status,
      host.sync,
      hosts(host),
      ...(status === "interrupted" ? [] : [`digest ${digest.slice(0, 16)}`]),
    ].join(" · "),
    sections: [
      { kind: "facts", facts },
      timelineSection(timeline, result),
      coresSection(result, timeline),
      ...(result.interconnect ? interconnectSections(result.interconnect) : []),
      ...(result.profile ?? []).slice(0, MAX_FLAME_GRAPHS).map(flameSection),
      hostSection(host),
      ...speculationSections(host, memory !== undefined),
    ],
  };
}
