import type { RunProgress, RunResult } from "@tandemsim/prototype";

/** By hand, since the first `toLocaleString` loads locale data that costs a short run a tenth of its time. */
function grouped(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

function simulatedTime(cycles: number, clockHz: number): string {
  const seconds = cycles / clockHz;
  if (seconds >= 1) return `${seconds.toFixed(3)} s`;
  return seconds >= 1e-3 ? `${(seconds * 1e3).toFixed(3)} ms` : `${(seconds * 1e6).toFixed(3)} µs`;
}

function mips(instructions: number, seconds: number): string {
  const rate = instructions / Math.max(seconds, 1e-6) / 1e6;
  return `${rate < 10 ? rate.toFixed(1) : grouped(rate)} MIPS`;
}

/** The first column is aligned to the left, and the others to the right. */
function table(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join("  "),
  );
}

export function formatProgress({ cycles, instructions }: RunProgress, seconds: number, clockHz: number): string {
  const time = `${grouped(cycles)} cycles (${simulatedTime(cycles, clockHz)})`;
  return `running: ${time} after ${Math.round(seconds)} s, ${mips(instructions, seconds)}`;
}

export function formatSummary({ status, cycles, digest, cores, host }: RunResult, clockHz: number): string {
  const rows = cores.map((core) => [
    core.name,
    grouped(core.instructions),
    grouped(core.cycles),
    `${core.exitCode ?? "-"}`,
  ]);
  const instructions = cores.reduce((sum, core) => sum + core.instructions, 0);
  const translated = Math.floor((100 * host.translatedInstructions) / Math.max(instructions, 1));
  const engine = host.engine === "translator" ? `translator (${translated}% of instructions)` : "interpreter";
  const threads = host.threads === 1 ? "1 thread" : `${host.threads} worker threads`;
  const lines = [
    ...table([["core", "instructions", "cycles", "exit"], ...rows]),
    `simulated  ${simulatedTime(cycles, clockHz)} at ${clockHz / 1e6} MHz`,
    `host       ${host.seconds.toFixed(3)} s, ${mips(instructions, host.seconds)}, ${threads}, ${engine}`,
  ];
  // Where an interrupt lands depends on the host, so that digest says nothing.
  if (status === "interrupted") lines.push("interrupted");
  else lines.push(`digest     ${digest}`);
  if (status === "limit") lines.push("stopped at the cycle limit");
  return lines.join("\n");
}
