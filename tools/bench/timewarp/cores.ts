// ARM cores with exact interrupts: `optimistic` against the conservative schemes.
import { writeFileSync } from "node:fs";
import { compareSpeeds, type Result } from "../benchmark.ts";
import { compile, readSummary, tandemsim } from "../commands.ts";
import { raceForMips } from "../examples.ts";
import { execute } from "../measure.ts";
import { scratchPath } from "../scratch.ts";

const SECONDS = 2;
const ENDLESS_JOBS = 100_000_000;
const BRIEF_JOBS = 10;
const WAYS = [
  ...["optimistic", "distributed", "central", "periodic"].flatMap((sync) =>
    [1, 2].map((threads) => ({ sync, threads })),
  ),
  { sync: "lockstep", threads: 1 },
];

function writePlatform(): string {
  const file = scratchPath("interrupts.yaml");
  const firmware = compile({ name: "interrupts", state: "arm", optimisation: "O2" });
  const vic = { name: "vic", type: "pl190", base: 0x10140000 };
  const platform = {
    version: 1,
    clock: "200MHz",
    interrupts: { period: 1 },
    cores: [{ name: "cpu", count: 4, firmware, ram: { size: "16MiB" }, devices: [vic] }],
    devices: [
      { name: "mailbox", type: "mailbox", base: 0x50000000, irq: [0, 1, 2, 3].map((core) => `cpu${core}.vic.0`) },
      { name: "timer", type: "sp804", base: 0x50001000, irq: "cpu0.vic.1" },
    ],
  };
  writeFileSync(file, JSON.stringify(platform));
  return file;
}

function digestOf(platform: string, sync: string): string {
  const summary = scratchPath("summary.json");
  execute(tandemsim(platform, ["--sync", sync, "--threads", "2", "--json", summary], [`${BRIEF_JOBS}`]));
  return readSummary(summary).digest;
}

/** Each side is taken at its best, and the note says which that was. */
export function exactInterrupts(runs: number): Result & { note: string } {
  const platform = writePlatform();
  if (digestOf(platform, "optimistic") !== digestOf(platform, "distributed"))
    throw new Error("the optimistic and the conservative digests differ");
  const trials = WAYS.map(({ sync, threads }) => {
    return { platform, flags: ["--sync", sync, "--threads", `${threads}`], args: [ENDLESS_JOBS], seconds: SECONDS };
  });
  const ranked = raceForMips(trials, runs)
    .map((mips, index) => ({ ...WAYS[index], mips }))
    .sort((a, b) => b.mips - a.mips);
  const [ours] = ranked.filter(({ sync }) => sync === "optimistic");
  const [peer] = ranked.filter(({ sync }) => sync !== "optimistic");
  const note = `optimistic, --threads ${ours.threads}; the best other: ${peer.sync}, --threads ${peer.threads}`;
  return { ...compareSpeeds("arm/conservative", ours.mips, peer.mips), note };
}
