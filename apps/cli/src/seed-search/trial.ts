// One run of a search, and the loop by which a child process does such runs for its parent.
import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Platform, type RunOptions, type RunResult, runPlatform } from "@tandemsim/prototype";
import { describeError, ExitStatus } from "../errors.ts";

/** A run as the command has set it up, and how the command judges its result. */
export interface Subject {
  readonly platform: Platform;
  readonly options: RunOptions;
  exitStatusOf(result: RunResult): number;
  complaintAbout(result: RunResult): string | undefined;
}

/** What sets a trial apart from the command's own run. */
export type Trial = Pick<RunOptions, "vary" | "maxCycles">;

export interface Verdict {
  /** The status with which the command would end. */
  readonly status: number;
  readonly reason: string;
  /** Undefined for a run that has left no result. */
  readonly cycles: number | undefined;
  /** The last `KEPT_OUTPUT` bytes of the console, if the trial has failed. */
  readonly output: Uint8Array;
}

/** `chunk` answers a `read`, and is undefined at the end of standard input. */
export type ToChild = { type: "trial"; trial: Trial } | { type: "input"; chunk: Uint8Array | undefined };
/** `read` asks for a chunk of standard input by its number. `isSpent` asks for the process to be replaced. */
export type FromChild = { type: "verdict"; verdict: Verdict; isSpent: boolean } | { type: "read"; index: number };

/** The variable that makes the command a child of a search. It names the child's scratch folder. */
export const CHILD_VARIABLE = "TANDEMSIM_TRIAL_FOLDER";
export const KEPT_OUTPUT = 4096;
/** V8 is slow to free the guests' memories, so a process that has grown by this many bytes is replaced. */
const MAX_GROWTH = 256 * 2 ** 20;

function reasonFor(result: RunResult, status: number, subject: Subject): string {
  if (result.status === "limit") return `it had not ended at the limit, at cycle ${result.cycles}`;
  const failed = result.cores.find(({ exitCode }) => exitCode);
  if (failed !== undefined && result.status === "exited") return `${failed.name} exited with ${failed.exitCode}`;
  return subject.complaintAbout(result) ?? `its status is ${status}`;
}

/** Runs on the calling thread, and keeps all that the guests write in a new folder within `folder`. */
export async function rehearse({ platform, options }: Subject, folder: string, more: RunOptions): Promise<RunResult> {
  const scratch = mkdtempSync(join(folder, "trial-"));
  const alone: RunOptions = { threads: 1, link: "memory", onProgress: undefined, onInputMode: undefined };
  try {
    return await runPlatform(platform, { ...options, ...alone, scratch, inputIsLive: false, ...more });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function judge(subject: Subject, folder: string, trial: RunOptions): Promise<Verdict> {
  let output: Uint8Array = new Uint8Array(0);
  const onOutput = (_: string, bytes: Uint8Array): void => {
    output = Buffer.concat([output, bytes.subarray(-KEPT_OUTPUT)]).subarray(-KEPT_OUTPUT);
  };
  try {
    const result = await rehearse(subject, folder, { ...trial, onOutput, onWarning: undefined, signal: undefined });
    const status = subject.exitStatusOf(result);
    const reason = reasonFor(result, status, subject);
    return { status, reason, cycles: result.cycles, output: status === 0 ? new Uint8Array(0) : output };
  } catch (error) {
    return { status: ExitStatus.Failure, reason: describeError(error), cycles: undefined, output };
  }
}

/** Does the trials that the parent sends, one at a time, and ends the process when the parent has gone. */
export function serveTrials(subject: Subject, folder: string): Promise<never> {
  // If the parent has gone, the disconnection answers.
  const send = (message: FromChild): void => void process.send?.(message, () => {});
  const chunks: Promise<Uint8Array | undefined>[] = [];
  let deliver: (chunk: Uint8Array | undefined) => void;
  let firstSize: number | undefined;

  /** Each trial gets the whole input, from its start. */
  async function* input(): AsyncGenerator<Uint8Array> {
    for (let index = 0; ; index++) {
      chunks[index] ??= new Promise((resolve) => {
        deliver = resolve;
        send({ type: "read", index });
      });
      const chunk = await chunks[index];
      if (chunk === undefined) return;
      yield chunk;
    }
  }

  const leave = (): never => {
    rmSync(folder, { recursive: true, force: true });
    process.exit();
  };
  if (!process.connected) leave();
  process.on("disconnect", leave);
  process.on("message", async (message: ToChild) => {
    if (message.type === "input") return deliver(message.chunk);
    const verdict = await judge(subject, folder, { ...message.trial, input: input() });
    const size = process.memoryUsage.rss();
    firstSize ??= size;
    send({ type: "verdict", verdict, isSpent: size > firstSize + MAX_GROWTH });
  });
  return new Promise(() => {});
}
