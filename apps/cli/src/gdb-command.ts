// The shell command that runs the same platform again, and opens gdb at a given time.
import { isAbsolute, relative } from "node:path";
import { inspectPlatform, type Platform } from "@tandemsim/prototype";
import { commandWith, quoted } from "./shell-command.ts";

const PORT = 1234;
/** The flags that write a result, or that do not go with a debugger. Each takes a value. */
const DROPPED = [
  ...[
    "json",
    "report",
    "coverage",
    "speedscope",
    "suppress",
    "save-snapshot",
    "snapshot-at",
    "listen",
    "peers",
    "token",
    "wait",
    "update-period",
  ],
  ...["trace", "trace-only", "trace-cores", "trace-from", "trace-to", "perfetto", "vcd", "sync", "link", "threads"],
];

/** A file below the current folder is given from there. */
export function shortPath(file: string): string {
  const below = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return below.startsWith("..") || below === "" ? file : below;
}

/** gdb starts on the thread of the core with this name. `cycle` is of the platform's clock. */
export async function gdbCommand(platform: Platform, core: string, cycle: number): Promise<string> {
  const { cores: groups } = await inspectPlatform(platform);
  const groupOf = (name: string): (typeof groups)[number] | undefined =>
    groups.find(({ names }) => names.includes(name));
  const types = platform.cores.map(({ name }) => groupOf(name)?.type);
  const index = platform.cores.findIndex(({ name }) => name === core);
  const thread = types.slice(0, index + 1).filter((type) => type === types[index]).length;
  const port = PORT + [...new Set(types)].indexOf(types[index]);
  const dropped = Object.fromEntries(DROPPED.map((flag) => [flag, undefined]));
  const run = commandWith({ ...dropped, gdb: PORT, "gdb-at": cycle }, ["allow-remote", "check-memory", "races"]);
  // The run opens its port only when it has come to the cycle.
  const orders = [
    "set tcp connect-timeout unlimited",
    `target remote 127.0.0.1:${port}`,
    ...(thread > 1 ? [`thread ${thread}`] : []),
  ];
  const symbols = groupOf(core)?.firmware.format === "elf" ? [shortPath(platform.cores[index].firmware)] : [];
  const gdb = ["gdb-multiarch", "-q", ...symbols, ...orders.flatMap((order) => ["-ex", order])];
  return `${run} </dev/null & ${gdb.map(quoted).join(" ")}`;
}
