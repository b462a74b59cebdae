// `run` with a range of seeds: checks the flags, searches, and tells of the outcome.
import { rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { RunOptions } from "@tandemsim/prototype";
import { ExitStatus, UsageError } from "../errors.ts";
import { grouped } from "../format.ts";
import { statusForSignal } from "../interrupt.ts";
import { writeResultFile } from "../result-file.ts";
import { commandWith } from "../shell-command.ts";
import type { Terminal } from "../terminal.ts";
import type { SeedRange } from "../vary-flags.ts";
import { type FailedSeed, SeedSearch } from "./seed-search.ts";
import { CHILD_VARIABLE, KEPT_OUTPUT, rehearse, type Subject, serveTrials, type Trial } from "./trial.ts";
import { type InputSource, makeScratchFolder } from "./trial-process.ts";

interface SearchFlags {
  readonly json?: string;
  readonly quiet?: boolean;
}

/** These make sense for one run only. */
const SINGLE_RUN_FLAGS =
  "gdb gdb-at listen save-snapshot trace perfetto vcd profile speedscope coverage report uart-socket".split(" ");
/** With no limit given, a seed may take this many times the plain run's cycles, and some more for its late start. */
const DEFAULT_LIMIT = { times: 10, plus: 2_000_000 };
const SHOWN_LINES = 20;
const PROGRESS_MILLISECONDS = 250;

function checkFlags(flags: object): void {
  const isGiven = (flag: string): boolean =>
    Reflect.get(
      flags,
      flag.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
    ) !== undefined;
  const flag = SINGLE_RUN_FLAGS.find(isGiven);
  if (flag !== undefined) throw new UsageError(`--${flag} is for one run: give --vary one seed, and not a range`);
}

/** Loads the platform without running it, so that bad input is an error of the command and not a seed's failure. */
async function checkSetup(subject: Subject): Promise<void> {
  const folder = makeScratchFolder();
  try {
    await rehearse(subject, folder, { sync: "distributed", signal: AbortSignal.abort(), input: undefined });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Reads only as much as a guest asks for, and keeps that for the other trials. Nobody can type to them all. */
function recordInput({ input, inputIsLive }: RunOptions): InputSource {
  const source = inputIsLive ? undefined : input?.[Symbol.asyncIterator]();
  const chunks: Promise<Uint8Array | undefined>[] = [];
  const read = async (): Promise<Uint8Array | undefined> => (await source?.next().catch(() => undefined))?.value;
  return (index) => {
    chunks[index] ??= read();
    return chunks[index];
  };
}

/** A deadlock of cores that spin ends only at a limit. */
async function limitFor(search: SeedSearch, options: RunOptions, tell: (message: string) => void): Promise<Trial> {
  if ((options.maxCycles ?? options.maxSeconds) !== undefined) return {};
  const plain = await search.runPlain();
  if (plain !== undefined && plain.status !== 0) tell(`warning: the run fails without --vary too: ${plain.reason}`);
  return plain?.cycles === undefined ? {} : { maxCycles: DEFAULT_LIMIT.times * plain.cycles + DEFAULT_LIMIT.plus };
}

/** Whole lines, unless the last alone is longer than what has been kept. */
function lastLines(output: Uint8Array): Uint8Array {
  const lines = Buffer.from(output)
    .toString("latin1")
    .split(/(?<=\n)/);
  if (output.length === KEPT_OUTPUT && lines.length > 1) lines.shift();
  return Buffer.from(lines.slice(-SHOWN_LINES).join(""), "latin1");
}

function reportFailure({ seed, status, reason, output }: FailedSeed, { maxCycles }: Trial, terminal: Terminal): object {
  const command = commandWith({ vary: seed, json: undefined, ...(maxCycles && { "max-cycles": maxCycles }) });
  const lines = lastLines(output);
  terminal.guestOutput("stdout", lines);
  terminal.message(`tandemsim: seed ${seed} fails: ${reason}\ntandemsim: to replay it: ${command}`);
  return { seed, status, reason, output: Buffer.from(lines).toString(), command };
}

/** Returns the exit status, which is that of the seed that has failed. */
export async function searchSeeds(
  range: SeedRange,
  subject: Subject,
  flags: SearchFlags,
  terminal: Terminal,
): Promise<number> {
  const { options } = subject;
  const childFolder = process.env[CHILD_VARIABLE];
  if (childFolder !== undefined && process.send !== undefined) return serveTrials(subject, childFolder);
  checkFlags(flags);
  await checkSetup(subject);

  const { threads, signal } = options;
  const count = range.last - range.first + 1;
  const processes = Math.min(typeof threads === "number" ? threads : count, availableParallelism());
  const search = new SeedSearch(range, processes, recordInput(options));
  const tell = (message: string): void => terminal.message(`tandemsim: ${message}`);
  const tally = (): string => `${grouped(search.passed)} of ${grouped(count)} seeds have passed`;
  const showProgress = (): void => terminal.progress(() => `searching: ${tally()}`);
  const progress = flags.quiet ? undefined : setInterval(showProgress, PROGRESS_MILLISECONDS);
  if (signal?.aborted) await search.stop();
  signal?.addEventListener("abort", () => void search.stop());
  let limit: Trial;
  try {
    limit = await limitFor(search, options, tell);
    await search.run(limit);
  } finally {
    clearInterval(progress);
    await search.stop();
  }

  const isInterrupted = signal?.aborted === true;
  if (isInterrupted) tell(`the search was interrupted: ${tally()}`);
  const failure = search.failure && reportFailure(search.failure, limit, terminal);
  if (failure === undefined && !isInterrupted && !flags.quiet) tell(tally());
  const status = isInterrupted ? "interrupted" : failure ? "failed" : "passed";
  if (flags.json !== undefined)
    writeResultFile(flags.json, { version: 1, status, seeds: range, passed: search.passed, ...limit, failure });
  return isInterrupted ? (statusForSignal(signal?.reason) ?? ExitStatus.Signal) : (search.failure?.status ?? 0);
}
