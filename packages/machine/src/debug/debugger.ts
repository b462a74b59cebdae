import type { FileServer } from "@tandemsim/cpu";
import { type Ending, type GdbServer, type Resumption, type Stop, serveGdb, type Target } from "@tandemsim/gdb";
import type { MainHost } from "../hosts/core-group.ts";
import type { ExecutionSetup } from "../hosts/execution.ts";
import type { Prepared } from "../hosts/prepare.ts";
import { type RunResult, summarise } from "../hosts/result.ts";
import type { RunCallbacks } from "../hosts/supervisor.ts";
import { SimulationError } from "../model/errors.ts";
import type { CoreSetup } from "../model/setup.ts";
import type { SyncOptions } from "../model/sync-options.ts";
import { LAST_TICK } from "../model/timebase.ts";
import type { Course, RunDriver } from "../observe/observed-execution.ts";
import type { StoppableHost, StoppableRun } from "../observe/stoppable-run.ts";
import { loadCoreType } from "../platform/core-types.ts";
import { Journal } from "./journal.ts";
import type { DebugOptions } from "./options.ts";
import { PlatformTarget } from "./platform-target.ts";
import { Replay } from "./replay.ts";
import { RunControl } from "./run-control.ts";
import { withTasks } from "./task-target.ts";

function firstExitCode({ cores }: RunResult): number {
  return cores.find(({ exitCode }) => exitCode)?.exitCode ?? 0;
}

/** The indices of the cores of each type. */
function coresByType({ subsystems, cores }: StoppableRun): number[][] {
  const typeOf = (core: number): unknown => (subsystems[core].setup as CoreSetup).type;
  const indices = [...cores.keys()];
  return [...new Set(indices.map(typeOf))].map((type) => indices.filter((core) => typeOf(core) === type));
}

/** Throws unless gdb can be given this run. */
export async function checkDebuggable({ cores }: Prepared, { listen }: SyncOptions): Promise<void> {
  const refuse = (reason: string): never => {
    throw new SimulationError(`this run cannot be debugged: ${reason}`);
  };
  for (const core of cores) {
    if (core.kind === "foreign") refuse(`the foreign simulator ${core.name} cannot go back in time`);
    if (core.kind !== "core") continue;
    const type = await loadCoreType(core.type);
    if (type.debugging === undefined) refuse(`the type of core ${core.name} does not support debugging`);
  }
  if (cores.every(({ kind }) => kind !== "core")) refuse("its platform has no core that runs firmware");
  if (listen !== undefined) refuse("it listens for peers, and a debugger needs every core in one process");
}

/** Moves a run at the orders of gdb, and to its end if that detaches. */
export class Debugger implements RunDriver {
  private readonly stopping = new AbortController();
  /** What ends a wait for input. */
  private signal = this.stopping.signal;
  private journal!: Journal;
  private session: { replay: Replay; control: RunControl; names: string[][] } | undefined;
  private readonly servers: GdbServer[] = [];

  constructor(
    private readonly setup: ExecutionSetup,
    private readonly options: RunCallbacks & Required<DebugOptions>,
  ) {}

  hostFor(host: MainHost, files: FileServer): StoppableHost {
    this.journal = new Journal(host, files);
    return {
      write: this.journal.write,
      yieldToHost: host.yieldToHost,
      answer: async (question) => {
        const answer = await this.journal.answer(question, this.signal);
        return this.setup.board.stopped ? undefined : answer;
      },
    };
  }

  async attach(run: StoppableRun): Promise<void> {
    const replay = new Replay(run, this.journal);
    const control = new RunControl(replay, () => this.conclude(run));
    await replay.seek(replay.start);
    const { gdb, inputIsLive } = this.options;
    this.setup.supervisor.onStop = (): void => this.stopping.abort();
    const { atCycles = 0, atSeconds = 0 } = gdb;
    const tick = Math.max(atCycles * run.setup.busCycle, Math.round(atSeconds * run.setup.ticksPerSecond));
    if (!this.setup.board.stopped) await control.runToTick(Math.min(tick, LAST_TICK), this.signal);
    this.setup.supervisor.flush();
    const groups = coresByType(run);
    for (const [index, members] of groups.entries()) {
      const resume = (resumption: Resumption): Promise<Stop> => this.resume(control, resumption, members);
      const cores = new PlatformTarget(run, members, control, resume, inputIsLive !== true);
      const target = withTasks(cores, run, members, gdb.taskThreads !== false);
      this.servers.push(await this.listen(target, gdb.port === 0 ? 0 : gdb.port + index));
    }
    const names = groups.map((members) => members.map((core) => run.subsystems[core].setup.name));
    this.session = { replay, control, names };
  }

  async drive(): Promise<void> {
    const { supervisor, board } = this.setup;
    const { onListening } = this.options.gdb;
    const { control, names } = this.session as NonNullable<typeof this.session>;
    supervisor.onStop = (): void => {
      this.stopping.abort();
      this.close();
    };
    if (board.stopped) supervisor.onStop();
    else if (names.length === 1) onListening?.(this.servers[0].port);
    else for (const [index, { port }] of this.servers.entries()) onListening?.(port, names[index]);
    const ending = await this.firstEnding();
    this.signal = this.stopping.signal;
    if (ending === "detached") await control.runToEnd(this.signal);
    else if (control.fatal !== undefined && !board.stopped) throw control.fatal;
  }

  replay(): Course | undefined {
    const { replay } = this.session as NonNullable<typeof this.session>;
    if (!replay.canRestart) return undefined;
    for (const core of replay.run.cores) core.observe(undefined);
    replay.rewindToStart();
    return { advance: (target) => replay.advance(target), openFiles: () => this.journal.openFiles };
  }

  close(): void {
    for (const server of this.servers) server.close();
  }

  /** A gdb that detaches lets the run go only if no other is connected. */
  private async firstEnding(): Promise<Ending> {
    const open = new Set(this.servers);
    for (;;) {
      const [server, ending] = await Promise.race([...open].map(async (each) => [each, await each.ended] as const));
      open.delete(server);
      if (ending === "detached" && [...open].some(({ isConnected }) => isConnected)) continue;
      this.close();
      await Promise.all([...open].map(({ ended }) => ended));
      return ending;
    }
  }

  private async listen(target: Target, port: number): Promise<GdbServer> {
    const { onWarning } = this.options;
    const onDrop = (): void => onWarning?.("gdb's connection has dropped, so the run stands still until the next");
    try {
      return await serveGdb(target, { port, onDrop });
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      const cause =
        code === "EADDRINUSE"
          ? "it is in use"
          : code === "EACCES"
            ? "permission denied"
            : port > 0xffff
              ? "there is no such port"
              : code;
      throw new SimulationError(`cannot listen for gdb on port ${port}: ${cause}`, { cause: error });
    }
  }

  private async resume(control: RunControl, resumption: Resumption, cores: readonly number[]): Promise<Stop> {
    this.signal = resumption.signal;
    const stop = await control.resume(resumption, cores);
    // What the guests have printed comes before gdb's word of the stop.
    this.setup.supervisor.flush();
    return stop;
  }

  private async conclude(stoppable: StoppableRun): Promise<number> {
    const { run } = this.setup;
    const host = {
      seconds: 0,
      threads: 1,
      regroupings: 0,
      engine: run.policy.engine,
      sync: "distributed",
      link: "memory",
    } as const;
    return (this.options.gdb.exitCodeOf ?? firstExitCode)(await summarise([stoppable.report()], run, host));
  }
}
