import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import type { Child } from "../session/session.ts";

/** Waits for the end of its input, which comes however this process dies, and then kills the group in $1. */
const WATCHDOG_SCRIPT = 'read line; kill -s KILL -- "-$1"';

export interface ProcessSettings {
  cwd: string | undefined;
  env: NodeJS.ProcessEnv;
  hasPipe: boolean;
}

/** A process that leads a group of its own, out of reach of the terminal's Ctrl-C. The whole group ends with it. */
export class ProcessGroup implements Child {
  readonly ended: Promise<string>;
  private hasExited = false;

  private constructor(private readonly leader: ChildProcess) {
    const stopWatchdog = startWatchdog(leader.pid as number);
    this.ended = new Promise((resolve) => {
      leader.once("exit", (code, signal) => {
        this.kill();
        this.hasExited = true;
        stopWatchdog().then(() => resolve(signal === null ? `exited with code ${code}` : `was killed by ${signal}`));
      });
    });
  }

  /** Rejects with the system's error if the program cannot be started. */
  static async start(command: readonly string[], { cwd, env, hasPipe }: ProcessSettings): Promise<ProcessGroup> {
    const leader = spawn(command[0], command.slice(1), {
      cwd,
      env,
      detached: true,
      stdio: hasPipe ? ["ignore", 2, 2, "pipe"] : ["ignore", 2, 2],
    });
    if (leader.pid === undefined) throw (await once(leader, "error"))[0];
    return new ProcessGroup(leader);
  }

  /** The other end of the child's file descriptor 3. */
  get pipe(): Socket {
    return this.leader.stdio[3] as Socket;
  }

  kill(): void {
    // Once the group is gone, its number may be given to another.
    if (this.hasExited) return;
    try {
      process.kill(-(this.leader.pid as number), "SIGKILL");
    } catch {
      // Either the group is empty, or the system has no groups.
      this.leader.kill("SIGKILL");
    }
  }
}

/**
 * No handler runs here on SIGKILL, and a child that is stopped or busy does not see its link close, so only a third
 * process can clean up in every case. Returns the function that ends it.
 */
function startWatchdog(group: number): () => Promise<unknown> {
  const watchdog = spawn("/bin/sh", ["-c", WATCHDOG_SCRIPT, "tandemsim-watchdog", String(group)], {
    cwd: "/",
    env: {},
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  // On a system without a shell the link works all the same, and a child still sees it close.
  const ended = new Promise((resolve) => watchdog.on("error", resolve).once("exit", resolve));
  return () => {
    if (watchdog.pid !== undefined) watchdog.kill("SIGKILL");
    return ended;
  };
}
