import type { InterconnectResult, OptimismResult, Platform, RunProgress, RunResult } from "@tandemsim/prototype";

/** By hand, since the first `toLocaleString` loads locale data that costs a short run a tenth of its time. */
export function grouped(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function simulatedTime(cycles: number, clockHz: number): string {
  const seconds = cycles / clockHz;
  if (seconds >= 1) return `${seconds.toFixed(3)} s`;
  return seconds >= 1e-3 ? `${(seconds * 1e3).toFixed(3)} ms` : `${(seconds * 1e6).toFixed(3)} µs`;
}

export function mips(instructions: number, seconds: number): string {
  const rate = instructions / Math.max(seconds, 1e-6) / 1e6;
  return `${rate < 10 ? rate.toFixed(1) : grouped(rate)} MIPS`;
}

export function percent(fraction: number): string {
  return `${(100 * fraction).toFixed(1)}%`;
}

export function byteSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return power === 0 ? `${grouped(bytes)} bytes` : `${(bytes / 1024 ** power).toFixed(1)} ${"KMGT"[power - 1]}iB`;
}

export type Fact = [label: string, text: string];

/** `unit` is that of a rollback's length. */
export function optimismFacts(optimism: OptimismResult, unit: string): Fact[] {
  const { efficiency, rollbacks, checkpoints, bytesSaved } = optimism;
  const { total, positive, anti, gvt } = optimism.messages;
  const { count, meanLength, longest } = rollbacks;
  const lengths = `, of ${meanLength.toFixed(1)} ${unit} on average and ${grouped(longest)} at most`;
  return [
    ["efficiency", percent(efficiency)],
    ["rollbacks", grouped(count) + (count > 0 ? lengths : "")],
    ["messages", `${grouped(total)}: ${grouped(positive)} positive, ${grouped(anti)} anti, ${grouped(gvt)} GVT`],
    ["saved", `${byteSize(bytesSaved)} in ${grouped(checkpoints)} checkpoints`],
  ];
}

/** Cores in main memory send no messages, and what they save to roll back is not counted. */
function speculation({ optimism }: RunResult["host"], hasMainMemory: boolean): string[] {
  if (optimism === undefined) return [];
  const [efficiency, rollbacks, ...rest] = optimismFacts(optimism, "cycles");
  const commits: Fact = ["commits", grouped(optimism.messages.gvt)];
  return [efficiency, rollbacks, ...(hasMainMemory ? [commits] : rest)].map(([label, text]) => label.padEnd(11) + text);
}

/** By default the first column is aligned to the left, and the others to the right. */
export function table(rows: readonly string[][], isLeft = (column: number): boolean => column === 0): string[] {
  const widths = rows[0]?.map((_, column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0));
  const pad = (cell: string, i: number): string => (isLeft(i) ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

/** A figure of a user's interconnect. A fraction keeps two decimals, or three digits if it is below 1. */
export function figure(value: string | number): string {
  if (typeof value === "string") return value.replace(/\p{Cc}/gu, " ");
  if (Number.isInteger(value)) return grouped(value);
  return Math.abs(value) < 1 ? value.toPrecision(3) : value.toFixed(2);
}

/** The latencies of the masters and targets that have had any transaction. */
export function latencyTables({ masters, targets }: InterconnectResult): InterconnectResult["tables"] {
  return Object.entries({ master: masters, target: targets }).map(([kind, ends]) => ({
    title: `Latency by ${kind}, in cycles`,
    columns: [kind, "transactions", "mean latency", "max latency"],
    rows: ends.flatMap(({ name, transactions, meanLatency, maxLatency }) =>
      transactions > 0 ? [[name, transactions, meanLatency, maxLatency]] : [],
    ),
    bars: "mean latency",
  }));
}

const MAX_PRINTED_ROWS = 20;

function interconnectLines(interconnect: InterconnectResult): string[] {
  const { name, facts, tables } = interconnect;
  const printed = ({ columns, rows }: InterconnectResult["tables"][number]): string[] => [
    ...table([columns, ...rows.slice(0, MAX_PRINTED_ROWS)].map((row) => row.map(figure))),
    ...(rows.length > MAX_PRINTED_ROWS ? [`and ${rows.length - MAX_PRINTED_ROWS} more, in --json and --report`] : []),
  ];
  const ownFacts = Object.entries(facts).map(([label, value]) => `${figure(label)} ${figure(value)}`);
  return [
    `bus        ${[name, ...ownFacts].join(", ")}`,
    ...latencyTables(interconnect).flatMap((each) => (each.rows.length > 0 ? printed(each) : [])),
    ...tables.flatMap((each) => [`${figure(each.title)}:`, ...printed(each)]),
  ];
}

/** Tables of what only some platforms have. */
function figures({ cores, bus, interconnect }: RunResult): string[] {
  const titled = (header: string[], rows: string[][]): string[] => (rows.length > 0 ? table([header, ...rows]) : []);
  const isCoherent = cores.some(({ dcache }) => dcache?.coherenceMisses !== undefined);
  const caches = cores.flatMap((core) =>
    (["icache", "dcache"] as const).flatMap((key) => {
      if (!core[key]) return [];
      const { hits, misses, coherenceMisses } = core[key];
      const row = [`${core.name} ${key}`, grouped(hits), grouped(misses), percent(hits / Math.max(hits + misses, 1))];
      return [isCoherent ? [...row, coherenceMisses === undefined ? "-" : grouped(coherenceMisses)] : row];
    }),
  );
  const interrupts = cores.flatMap((core) =>
    Object.entries(core.interrupts ?? {})
      .filter(([, { count }]) => count > 0)
      .map(([kind, { count, meanJitter, maxJitter }]) => {
        return [`${core.name} ${kind}`, grouped(count), meanJitter.toFixed(1), grouped(maxJitter)];
      }),
  );
  const masters = (bus?.masters ?? []).map(({ name, transactions, busyCycles, waitCycles, utilisation }) => {
    return [name, grouped(transactions), grouped(busyCycles), grouped(waitCycles), percent(utilisation)];
  });
  return [
    ...titled(["cache", "hits", "misses", "hit rate", ...(isCoherent ? ["coherence misses"] : [])], caches),
    ...titled(["interrupts", "count", "mean jitter", "max jitter"], interrupts),
    ...titled(["bus master", "transactions", "busy", "waiting", "utilisation"], masters),
    ...(bus ? [`bus        ${percent(bus.utilisation)} utilised`] : []),
    ...(interconnect ? interconnectLines(interconnect) : []),
  ];
}

export function formatProgress({ cycles, instructions }: RunProgress, seconds: number, clockHz: number): string {
  const time = `${grouped(cycles)} cycles (${simulatedTime(cycles, clockHz)})`;
  return `running: ${time} after ${Math.round(seconds)} s, ${mips(instructions, seconds)}`;
}

export function hosts({ threads, link, regroupings }: RunResult["host"]): string {
  if (link !== "memory") return threads === 1 ? "1 process" : `${threads} processes`;
  if (regroupings > 0) return `mostly ${threads} thread${threads > 1 ? "s" : ""}`;
  return threads === 1 ? "1 thread" : `${threads} worker threads`;
}

/** Nothing for a run that is as it would be by default. */
function synchronisation({ sync, link, messages, checkedSyncPoints }: RunResult["host"]): string[] {
  const parts = [messages ? `${sync} over ${link}` : sync];
  if (messages) parts.push(`${grouped(messages.requests)} requests`, `${grouped(messages.updates)} null messages`);
  if (checkedSyncPoints !== undefined) parts.push(`predictions held at ${grouped(checkedSyncPoints)} sync points`);
  return parts.length === 1 && sync === "distributed" ? [] : [`sync       ${parts.join(", ")}`];
}

/** `limit` is the kind of limit that was set. */
export function formatSummary(result: RunResult, { clockHz, memory }: Platform, limit: string): string {
  const { status, matched, cycles, digest, cores, host } = result;
  const rows = cores.map((core) => [
    core.name,
    grouped(core.instructions),
    grouped(core.cycles),
    `${core.exitCode ?? "-"}`,
  ]);
  const instructions = cores.reduce((sum, core) => sum + core.instructions, 0);
  const translated = Math.floor((100 * host.translatedInstructions) / Math.max(instructions, 1));
  const engine = host.engine === "translator" ? `translator (${translated}% of instructions)` : "interpreter";
  const lines = [
    ...table([["core", "instructions", "cycles", "exit"], ...rows]),
    ...figures(result),
    `simulated  ${simulatedTime(cycles, clockHz)} at ${clockHz / 1e6} MHz`,
    ...(result.vary === undefined ? [] : [`varied     by seed ${result.vary}`]),
    `host       ${host.seconds.toFixed(3)} s, ${mips(instructions, host.seconds)}, ${hosts(host)}, ${engine}`,
    ...synchronisation(host),
    ...speculation(host, memory !== undefined),
  ];
  // Where an interrupt lands depends on the host, so that digest says nothing.
  if (status === "interrupted") lines.push("interrupted");
  else lines.push(`digest     ${digest}`);
  if (status === "limit") lines.push(`stopped at the ${limit} limit`);
  if (status === "expected") lines.push(`stopped at the expected text ${JSON.stringify(matched)}`);
  return lines.join("\n");
}

export function hex(value: number): string {
  return `0x${value.toString(16).padStart(8, "0")}`;
}
