// A thread that hears signals for the main one, whose own handlers cannot run while it computes or is blocked.
import { constants } from "node:os";
import { Worker } from "node:worker_threads";

/** The words that the two threads share. */
export const enum Flag {
  /** The terminal must be put back before the process dies. */
  IsRaw,
  /** The main thread has taken the signal. */
  HasHeard,
  Count,
}

/** An event of the process. The inspector emits it in the middle of whatever the main thread is running. */
export const STALLED = "tandemsim:stalled";
const STALL_MILLISECONDS = 500;

/**
 * The thread's code. Node offers signals to the main thread alone, so it uses the binding under `process.on`. Once it
 * lets go of a signal, the default is back, and sending that again ends the process whatever the main thread does.
 */
const WATCHER = `
const { parentPort, workerData: { numbers, graceMilliseconds, flags, endsStalls } } = require("node:worker_threads");
process.noDeprecation = true;
const { Signal } = process.binding("signal_wrap");
for (const [name, number] of Object.entries(numbers)) {
  const handle = new Signal();
  let hasCome = false;
  const die = () => {
    if (Atomics.load(flags, ${Flag.IsRaw})) require("node:child_process").spawnSync("stty", ["sane"], { stdio: [0] });
    handle.stop();
    process.kill(process.pid, name);
    // This is reached only if the main thread still has a handler, which it is too busy to run.
    process.kill(process.pid, "SIGKILL");
  };
  const endStall = () => {
    if (Atomics.load(flags, ${Flag.HasHeard})) return;
    setTimeout(die, ${STALL_MILLISECONDS});
    try {
      const session = new (require("node:inspector").Session)();
      session.connectToMainThread();
      session.post("Runtime.evaluate", { expression: \`process.emit("${STALLED}")\` }, die);
    } catch {
      die();
    }
  };
  handle.onsignal = () => {
    if (hasCome) return die();
    hasCome = true;
    parentPort.postMessage(name);
    if (name === "SIGTERM") setTimeout(die, graceMilliseconds);
    if (endsStalls) setTimeout(endStall, ${STALL_MILLISECONDS});
  };
  if (handle.start(number) !== 0) throw new Error(name);
}
parentPort.postMessage("ready");
`;

/**
 * Resolves to whether the thread listens. It then passes each first signal on, and ends the process at a second one, or
 * `graceMilliseconds` after SIGTERM. With `endsStalls` it also does so, after `STALLED`, if the main thread does not answer.
 */
export function startSignalWatch(
  signals: readonly NodeJS.Signals[],
  onSignal: (name: string) => void,
  graceMilliseconds: number,
  flags: Int32Array,
  endsStalls: boolean,
): Promise<boolean> {
  const numbers = Object.fromEntries(signals.map((name) => [name, constants.signals[name]]));
  const workerData = { numbers, graceMilliseconds, flags, endsStalls };
  const worker = new Worker(WATCHER, { eval: true, workerData, execArgv: [] });
  return new Promise((resolve) => {
    worker.on("error", () => resolve(false));
    worker.on("message", (message: string) => {
      if (message !== "ready") return onSignal(message);
      worker.unref();
      resolve(true);
    });
  });
}
