// Runs of the mjpeg example, and servers for its shadows.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import type { KahnResult } from "@tandemsim/prototype";
import { type RunSummary, repositoryPath } from "../commands.ts";
import { type Command, execute, race } from "../measure.ts";
import { scratchPath } from "../scratch.ts";

const MAIN = repositoryPath("apps/cli/dist/main.js");
export const MODEL = repositoryPath("examples/mjpeg/model.yaml");

export function kpn(frames: number, flags: readonly string[] = [], model = MODEL): Command {
  return [
    process.execPath,
    MAIN,
    "kpn",
    model,
    "--set",
    `application.parameters.frames=${frames}`,
    "--quiet",
    ...flags,
  ];
}

/** Calibrates the processes that are named, each in its place. */
export function calibrating(places: Record<string, string>): string[] {
  const settings = Object.entries(places).flatMap(([name, place]) => ["--set", `calibration.${name}.place=${place}`]);
  return ["--calibrate", Object.keys(places).join(), ...settings];
}

/** The result of `tandemsim kpn` or of `tandemsim run`. */
type Outcome = Pick<KahnResult, "cycles" | "host"> & Partial<KahnResult & RunSummary>;

export function resultOf(command: Command): Outcome {
  const file = scratchPath("result.json");
  execute([...command, "--json", file]);
  return JSON.parse(readFileSync(file, "utf8"));
}

export type Timed = Outcome & { seconds: number };

/** Each command's result, with the median of its `host.seconds`, which leaves out start-up. */
export function raceForSeconds(commands: readonly Command[], runs: number): Timed[] {
  const results = new Map<Command, Outcome>();
  const medians = race(commands, runs, (command) => {
    const result = resultOf(command);
    checkSameCycles([results.get(command) ?? result, result]);
    results.set(command, result);
    return { value: result.host.seconds, output: "" };
  });
  return commands.map((command, i) => ({ ...(results.get(command) as Outcome), seconds: medians[i] }));
}

/** A fast wrong answer is worth nothing. */
export function checkSameCycles(results: readonly Outcome[]): void {
  const counts = new Set(results.map(({ cycles }) => cycles));
  if (counts.size > 1) throw new Error(`runs of one model took ${[...counts].join(" and ")} cycles`);
}

/** Calls `use` with the address of a `tandemsim shadow` on loopback. */
export async function withServer<T>(use: (address: string) => T | Promise<T>): Promise<T> {
  const server = spawn(process.execPath, [MAIN, "shadow", "127.0.0.1:0"], { stdio: ["ignore", "ignore", "pipe"] });
  try {
    const { value: line = "" } = await createInterface(server.stderr)[Symbol.asyncIterator]().next();
    const address = /serving shadows at (\S+)/.exec(line)?.[1];
    if (address === undefined) throw new Error(`\`tandemsim shadow\` did not start: ${line}`);
    return await use(address);
  } finally {
    server.kill();
  }
}
