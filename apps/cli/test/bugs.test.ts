// Each guest in bugs/ has one planted bug, which must be reported at a line that says so. Its corrected twin is silent.
// TANDEMSIM_THOROUGH builds each for every target that fits it.
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { type Platform, type RunOptions, runPlatform, SimulationError } from "@tandemsim/prototype";
import { describe, expect, test } from "vitest";
import { IS_THOROUGH } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { type Core, FOLDER, isRiscv, ONE_CORE, platformFor, type Target, TWO_CORES } from "./bugs/targets.ts";

needTools(
  "gcc-arm-none-eabi",
  "libnewlib-arm-none-eabi",
  "picolibc-arm-none-eabi",
  "gcc-riscv64-unknown-elf",
  "picolibc-riscv64-unknown-elf",
);

const without = (targets: Target[], ...cores: Core[]): Target[] => targets.filter(({ core }) => !cores.includes(core));

const ALIGNING = without(ONE_CORE, "m3", "m4f");
/** On ARM, picolibc has handlers that spin. */
const UNHANDLED = ONE_CORE.filter((target) => isRiscv(target) || target.runtime === "newlib");
const WITH_LOCKS = without(TWO_CORES, "m0");
const WITH_ATOMICS = without(WITH_LOCKS, "arm", "thumb");
const WITH_MAILBOX = without(TWO_CORES, "virt");

/** The targets that fit each guest, and for a race its variable. */
const GUESTS: Record<string, [targets: Target[], variable?: string]> = {
  "stack-frame-buffer": [ONE_CORE],
  "stack-recursion": [ONE_CORE],
  "stack-task": [ONE_CORE],
  "null-read": [ONE_CORE],
  "null-write": [ONE_CORE],
  "null-member": [ONE_CORE],
  "null-list-end": [ONE_CORE],
  "unaligned-read": [ALIGNING],
  "unaligned-packed": [ALIGNING],
  "uninitialised-stack": [ONE_CORE],
  "uninitialised-malloc": [ONE_CORE],
  "uninitialised-copy": [ONE_CORE],
  "uninitialised-return": [ONE_CORE],
  "uninitialised-index": [ONE_CORE],
  "uninitialised-bit-field": [ONE_CORE],
  "uninitialised-pair": [ONE_CORE],
  "uninitialised-string": [ONE_CORE],
  "heap-count-for-size": [ONE_CORE],
  "heap-before": [ONE_CORE],
  "heap-off-by-one": [ONE_CORE],
  "heap-strcpy": [ONE_CORE],
  "heap-memcpy": [ONE_CORE],
  "heap-pointer-size": [ONE_CORE],
  "freed-list": [ONE_CORE],
  "freed-callback": [ONE_CORE],
  "freed-by-realloc": [ONE_CORE],
  "free-twice": [ONE_CORE],
  "free-moved-pointer": [ONE_CORE],
  "fault-null-callback": [UNHANDLED],
  "fault-zeroed-ram": [UNHANDLED],
  "fault-wild-store": [UNHANDLED],
  // A RISC-V hart has one handler for interrupts and faults, and would enter it again.
  "fault-in-handler": [without(TWO_CORES, "rv32", "virt")],
  "race-no-lock": [WITH_LOCKS, "packets"],
  "race-not-atomic": [WITH_ATOMICS, "references"],
  "race-beside-atomic": [WITH_ATOMICS, "samples"],
  "race-wrong-lock": [WITH_LOCKS, "free_buffers"],
  "race-early-unlock": [WITH_LOCKS, "entries"],
  "race-unlocked-reader": [WITH_LOCKS, "uptime"],
  // An ARM926 has no fence, so a flag that is polled orders what came before it.
  "race-flag-without-fence": [without(TWO_CORES, "arm", "thumb"), "result"],
  "race-ring-indices": [without(TWO_CORES, "arm", "thumb"), "slots"],
  "race-after-mailbox": [WITH_MAILBOX, "command"],
  "race-buffer-reused": [WITH_MAILBOX, "block"],
  "race-after-interrupt": [TWO_CORES, "reason"],
  "race-bit-fields": [TWO_CORES, "status"],
};

/** A guest with its bug may never end. */
const MAX_CYCLES = 2_000_000;

interface Place {
  readonly file?: string;
  readonly line?: number;
}

/** What a run has reported, whether it has ended or failed. */
interface Reports {
  readonly findings?: { kind: string; backtrace: Place[] }[];
  readonly races?: { variable: string; first: Place & { core: unknown }; second: Place & { core: unknown } }[];
  readonly stop?: { backtrace: Place[] };
}

/** `model` is all that a check must leave as it was. */
async function outcomeOf(platform: Platform, checks: RunOptions = {}): Promise<{ model: object; reports: Reports }> {
  let output = "";
  const onOutput = (_: string, bytes: Uint8Array): void => {
    output += Buffer.from(bytes).toString("latin1");
  };
  try {
    const result = await runPlatform(platform, { ...checks, threads: 1, maxCycles: MAX_CYCLES, onOutput });
    const { status, cycles, digest, cores } = result;
    return { model: { status, cycles, digest, cores, output }, reports: result };
  } catch (error) {
    if (!(error instanceof SimulationError)) throw error;
    return { model: { error: error.message, output }, reports: error };
  }
}

/** Runs with the check and without, and holds the two equal. */
async function check(platform: Platform): Promise<{ model: object; reports: Reports }> {
  const checked = await outcomeOf(platform, platform.cores.length > 1 ? { races: true } : { checkMemory: true });
  expect(checked.model).toEqual((await outcomeOf(platform)).model);
  return checked;
}

/** A race is between its marked lines. Any other bug is at one of them: a stack overflows as a frame is made, or as it is used. */
function marksIn(guest: string): { kind: string; lines: number[] } {
  const kinds = readFileSync(`${FOLDER}${guest}.c`, "utf8")
    .split("\n")
    .map((line) => /\/\* BUG: (\S+) \*\//.exec(line)?.[1]);
  return { kind: kinds.find(Boolean) as string, lines: kinds.flatMap((kind, index) => (kind ? index + 1 : [])) };
}

function innermostLine(guest: string, places: Place[] = []): number | undefined {
  return places.find(({ file }) => basename(file ?? "") === `${guest}.c`)?.line;
}

function expectRace(guest: string, variable: string, { races = [] }: Reports): void {
  const { lines } = marksIn(guest);
  // A flag that publishes data in the wrong way may be reported too.
  const found = races
    .filter((race) => /^\w+/.exec(race.variable)?.[0] === variable && race.first.core !== race.second.core)
    .map(({ first, second }) => new Set([first, second].map((access) => innermostLine(guest, [access]))));
  expect(found, JSON.stringify(races)).toContainEqual(new Set(lines));
}

function expectSilence({ findings = [], races = [] }: Reports): void {
  expect([...findings, ...races]).toEqual([]);
}

/** By default, steps of a prime take successive guests through all cores, runtimes and optimisations. */
function variantsOf(targets: Target[], turn: number): Target[] {
  return IS_THOROUGH ? targets : [targets[(7 * turn) % targets.length]];
}

test("every guest is in the table", () => {
  const files = readdirSync(FOLDER).filter((name) => name.endsWith(".c"));
  expect(files.map((name) => basename(name, ".c")).sort()).toEqual(Object.keys(GUESTS).sort());
});

describe.each(Object.keys(GUESTS).map((guest, turn) => [guest, turn] as const))("%s", (guest, turn) => {
  const [targets, variable] = GUESTS[guest];
  const { kind, lines } = marksIn(guest);

  describe.each(variantsOf(targets, turn))("$core $runtime $optimisation", (target) => {
    test("is reported", async () => {
      const { model, reports } = await check(await platformFor(guest, target, false));
      if (kind === "race") return expectRace(guest, variable as string, reports);
      if (kind === "fault") expect(model).toHaveProperty("error");
      else expect(reports.findings?.[0]?.kind, JSON.stringify(reports.findings)).toBe(kind);
      const { backtrace } = (kind === "fault" ? reports.stop : reports.findings?.[0]) ?? {};
      expect(lines, JSON.stringify(backtrace)).toContain(innermostLine(guest, backtrace));
    });

    test("has a twin that is silent", async () => {
      const platform = await platformFor(guest, target, true);
      const { model, reports } = await check(platform);
      // On virt, the first hart that exits stops the other.
      const exitCode = target.core === "virt" ? expect.toBeOneOf([0, null]) : 0;
      expect(model).toMatchObject({ status: "exited", cores: platform.cores.map(() => ({ exitCode })) });
      expectSilence(reports);
    });
  });
});

describe.each(["unaligned-read", "unaligned-packed"])("%s", (guest) => {
  const targets = ONE_CORE.filter((target) => !ALIGNING.includes(target));

  test.each(variantsOf(targets, guest.length))(
    "is legal, and silent, on $core $runtime $optimisation",
    async (target) => {
      const { model, reports } = await check(await platformFor(guest, target, false));
      expect(model).toMatchObject({ status: "exited", cores: [{ exitCode: 0 }] });
      expectSilence(reports);
    },
  );
});
