import type { SavedRegister } from "@tandemsim/cpu";
import type { Mark, MonitorReply, Register, Resumption, Stop, Target, Thread } from "@tandemsim/gdb";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { StoppableRun } from "../observe/stoppable-run.ts";
import type { PlatformTarget } from "./platform-target.ts";
import { TaskThreads } from "./task-threads.ts";

const MONITOR_HELP = "monitor tasks [on|off]: whether FreeRTOS's tasks are threads, and which of its lists are damaged";
/** In bytes: how far the stack pointer may have moved for a stop to count as the return from a call. */
const SAME_FRAME = 256;

function isAtMark(stop: Stop): stop is Stop & { thread: number } {
  return stop.reason === "breakpoint" || "address" in stop;
}

/** Shows the tasks of an RTOS as threads, over a target whose threads are cores. A running task takes its core's place. */
class TaskTarget implements Target {
  readonly architecture: string;
  readonly features: Target["features"];
  readonly canReverse = true;

  private readonly registers: readonly Register[];
  private readonly pc: number;
  private readonly sp: number;
  /**
   * The thread that gdb was last told has stopped. gdb cannot go on from a thread that has gone, as a core's own does
   * when the scheduler starts and a task's does at a reset. So this one then stands for its core, until it is let run.
   */
  private shown: { readonly thread: number; readonly core: number; readonly isStepped: boolean } | undefined;

  constructor(
    private readonly cores: PlatformTarget,
    private readonly tasks: TaskThreads,
  ) {
    this.architecture = cores.architecture;
    this.features = cores.features;
    this.registers = cores.features.flatMap(({ registers }) => registers);
    this.pc = this.registers.findIndex(({ type }) => type === "code_ptr");
    this.sp = this.registers.findIndex(({ name }) => name === "sp");
  }

  threads(): Thread[] {
    const { threads } = this.tasks.list();
    const { shown } = this;
    if (shown === undefined || threads.some(({ id }) => id === shown.thread)) return threads;
    return [
      { ...this.cores.threads()[shown.core], id: shown.thread },
      ...threads.filter(({ id }) => id !== shown.core),
    ];
  }

  readRegister(thread: number, register: number): Uint8Array {
    const core = this.coreOf(thread);
    const saved = core === undefined ? this.saved(thread, register) : undefined;
    if (saved === undefined) return this.cores.readRegister(core ?? this.tasks.homeOf(thread), register);
    const bytes = Buffer.alloc(this.registers[register].bits / 8);
    if ("value" in saved) bytes.writeUInt32LE(saved.value >>> 0);
    else bytes.set(this.readMemory(thread, saved.address, bytes.length));
    return bytes;
  }

  async writeRegister(thread: number, register: number, value: Uint8Array): Promise<boolean> {
    const core = this.coreOf(thread);
    if (core !== undefined) return this.cores.writeRegister(core, register, value);
    const saved = this.saved(thread, register);
    if (saved !== undefined && "address" in saved) return this.writeMemory(thread, saved.address, value);
    return Buffer.compare(value, this.readRegister(thread, register)) === 0;
  }

  readMemory(thread: number, address: number, length: number): Uint8Array {
    return this.cores.readMemory(this.tasks.homeOf(thread), address, length);
  }

  writeMemory(thread: number, address: number, bytes: Uint8Array): Promise<boolean> {
    return this.cores.writeMemory(this.tasks.homeOf(thread), address, bytes);
  }

  async resume(resumption: Resumption): Promise<Stop> {
    const { isStep, isAlone, thread } = resumption;
    const core = this.coreOf(thread);
    const keepsThread = core !== undefined && this.watchFrame(thread, core);
    let stop: Stop;
    if (isStep && core === undefined) stop = await this.stepSwitchedOut(resumption);
    else if (isAlone && !isStep) stop = await this.runUntil(resumption, (at) => this.coreOf(thread) === at.thread);
    else stop = await this.cores.resume({ ...resumption, thread: core ?? this.tasks.homeOf(thread) });
    if (!("thread" in stop)) return stop;
    // A step is that of its thread even if it has switched that out.
    const isStepped = (isStep && stop.reason === "step") || (stop.thread === core && keepsThread && keepsThread());
    const isOwn = isStepped || isAlone;
    this.shown = {
      thread: isOwn ? thread : this.tasks.threadOn(stop.thread),
      core: stop.thread,
      isStepped: isStepped && !isAlone,
    };
    return { ...stop, thread: this.shown.thread };
  }

  async monitor(command: string): Promise<MonitorReply> {
    const [name, ...rest] = command.trim().toLowerCase().split(/\s+/);
    if (name === "tasks") return this.monitorTasks(rest.join(" "));
    const reply = await this.cores.monitor(command);
    return name === "" || name === "help" ? `${reply}\n${MONITOR_HELP}` : reply;
  }

  async restart(file: string, args: readonly string[]): Promise<boolean> {
    const hasRestarted = await this.cores.restart(file, args);
    if (hasRestarted) this.shown = undefined;
    return hasRestarted;
  }

  private monitorTasks(setting: string): MonitorReply {
    if (!["", "on", "off"].includes(setting)) return { refusal: MONITOR_HELP };
    if (setting !== "") this.tasks.isEnabled = setting === "on";
    const state = this.tasks.isEnabled ? "FreeRTOS's tasks are threads" : "only cores are threads";
    return [state, ...this.tasks.list().damaged.map((list) => `${list} is damaged`)].join("\n");
  }

  /** Undefined for a task that is switched out. */
  private coreOf(thread: number): number | undefined {
    const core = this.tasks.coreOf(thread);
    if (core !== undefined || this.shown?.thread !== thread) return core;
    return this.tasks.list().threads.some(({ id }) => id === thread) ? undefined : this.shown.core;
  }

  /** All the registers of a task whose stack cannot be read are 0. */
  private saved(thread: number, register: number): SavedRegister | undefined {
    const context = this.tasks.contextOf(thread);
    return context === undefined ? { value: 0 } : context[this.registers[register].name];
  }

  /**
   * gdb steps over a call by running to a breakpoint that only the stepped thread may hit. If that thread merely stands
   * for its core, this returns a test of whether the core is still in the same task and about the same frame.
   */
  private watchFrame(thread: number, core: number): (() => boolean) | false {
    const task = this.tasks.threadOn(core);
    if (task === thread || this.shown?.isStepped !== true || this.sp < 0) return false;
    const readSp = (): number => Buffer.from(this.cores.readRegister(core, this.sp)).readUInt32LE();
    const sp = readSp();
    return () => this.tasks.threadOn(core) === task && Math.abs(readSp() - sp) < SAME_FRAME;
  }

  /**
   * Forwards, the task's next instruction is the one at its saved PC. Backwards, its last was the one that chose another
   * task. Unless the thread is to move alone, any of gdb's marks on the way ends the step.
   */
  private async stepSwitchedOut(resumption: Resumption): Promise<Stop> {
    const { direction, isAlone, thread } = resumption;
    const pc = Buffer.from(this.readRegister(thread, this.pc)).readUInt32LE();
    const goals: Mark[] =
      direction === "forward"
        ? [{ kind: "breakpoint", address: pc, length: 0 }]
        : this.tasks.switchVariablesOf(thread).map((address) => ({ kind: "write", address, length: 4 }));
    const theirs = isAlone ? [] : resumption.marks;
    const hasArrived = (stop: Stop & { thread: number }): boolean =>
      this.tasks.threadOn(stop.thread) === thread && this.isHitOf(goals, stop);
    const accepts = (stop: Stop & { thread: number }): boolean => hasArrived(stop) || this.isHitOf(theirs, stop);
    const stop = await this.runUntil({ ...resumption, marks: [...theirs, ...goals] }, accepts);
    if (!isAtMark(stop) || !hasArrived(stop)) return stop;
    if (direction === "reverse") return { reason: "step", thread: stop.thread };
    return this.cores.resume({ ...resumption, thread: stop.thread });
  }

  private isHitOf(marks: readonly Mark[], stop: Stop & { thread: number }): boolean {
    if ("address" in stop) {
      const { reason, address: at } = stop;
      return marks.some(({ kind, address, length }) => kind === reason && at >= address && at < address + length);
    }
    const pc = Buffer.from(this.cores.readRegister(stop.thread, this.pc)).readUInt32LE();
    return marks.some(({ kind, address }) => kind === "breakpoint" && address >>> 1 === pc >>> 1);
  }

  /** Lets all cores run, and passes each hit of a mark that is not accepted in the way that gdb would. */
  private async runUntil(resumption: Resumption, accepts: (stop: Stop & { thread: number }) => boolean): Promise<Stop> {
    const home = this.tasks.homeOf(resumption.thread);
    for (;;) {
      const stop = await this.cores.resume({ ...resumption, isStep: false, isAlone: false, thread: home });
      if (!isAtMark(stop) || accepts(stop)) return stop;
      // A search backwards starts before the breakpoint's instruction anyway.
      if (resumption.direction === "forward" || "address" in stop) {
        const step = await this.cores.resume({
          ...resumption,
          isStep: true,
          isAlone: true,
          thread: stop.thread,
          marks: [],
        });
        if (step.reason !== "step") return step;
        // Backwards, an access has now been undone, and may have changed which task runs.
        if (resumption.direction === "reverse" && resumption.isStep && accepts(stop)) return stop;
      }
      if (resumption.signal.aborted) return { reason: "signal", signal: "SIGINT", thread: stop.thread };
    }
  }
}

/** `target` has a thread for each of the cores in `members`. It stays as it is if they run no FreeRTOS. */
export function withTasks(
  target: PlatformTarget,
  run: StoppableRun,
  members: readonly number[],
  isEnabled: boolean,
): Target {
  const cores = members.map((core) => run.subsystems[core].core as FirmwareCore);
  const tasks = new TaskThreads(target, cores);
  tasks.isEnabled = isEnabled;
  return tasks.hasKernel ? new TaskTarget(target, tasks) : target;
}
