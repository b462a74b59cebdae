import { type ChildProcess, fork } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SimulationError } from "@tandemsim/prototype";
import { cannotWrite } from "../errors.ts";
import { CHILD_VARIABLE, type FromChild, type ToChild, type Trial, type Verdict } from "./trial.ts";

/** Gives a chunk of standard input by its number, or undefined at the end. */
export type InputSource = (index: number) => Promise<Uint8Array | undefined>;

export function makeScratchFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), "tandemsim-search-"));
  } catch (error) {
    throw cannotWrite(`the temporary folder ${tmpdir()}`, error);
  }
}

/**
 * A child process that does trials. It is this very command with the same arguments, so it sets its runs up as a
 * plain run would, whatever the flags are.
 */
export class TrialProcess {
  /** False once it has ended, or is about to. */
  isUsable = true;

  private readonly child: ChildProcess;
  /** Says how it has ended, once its scratch folder has gone too. */
  private readonly ended: Promise<string>;
  private isStopped = false;
  /** The present trial's two ways to end. */
  private pending: { onVerdict(verdict: Verdict): void; onEnd(ending: string): void } | undefined;
  private ending: string | undefined;

  constructor(input: InputSource) {
    const folder = makeScratchFolder();
    // In a group of its own, it does not hear the Ctrl-C that is meant for the search.
    this.child = fork(process.argv[1], process.argv.slice(2), {
      detached: process.platform !== "win32",
      env: { ...process.env, [CHILD_VARIABLE]: folder },
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    this.child.on("message", async (message: FromChild) => {
      if (message.type === "read") return this.send({ type: "input", chunk: await input(message.index) });
      if (message.isSpent) this.isUsable = false;
      this.pending?.onVerdict(message.verdict);
    });
    this.ended = new Promise<string>((resolve) => {
      this.child.on("error", (error) => resolve(`failed: ${error.message}`));
      this.child.on("exit", (code, signal) => resolve(signal ? `was ended by ${signal}` : `exited with ${code}`));
    }).then((ending) => {
      this.ending = ending;
      this.pending?.onEnd(ending);
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
      return ending;
    });
  }

  /** Resolves to undefined if it has been stopped, and rejects if the process has crashed. */
  run(trial: Trial): Promise<Verdict | undefined> {
    return new Promise((resolve, reject) => {
      const what = trial.vary === undefined ? "the plain run" : `seed ${trial.vary}`;
      const onEnd = (ending: string): void =>
        this.isStopped ? resolve(undefined) : reject(new SimulationError(`the process that ran ${what} ${ending}`));
      this.pending = { onVerdict: resolve, onEnd };
      if (this.ending !== undefined) onEnd(this.ending);
      else this.send({ type: "trial", trial });
    });
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.isUsable = false;
    this.child.kill("SIGKILL");
    await this.ended;
  }

  private send(message: ToChild): void {
    // If the process is dying, its exit answers.
    this.child.send(message, () => {});
  }
}
