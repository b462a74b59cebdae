import type { TaskContext } from "@tandemsim/cpu";
import type { Target, Thread } from "@tandemsim/gdb";
import type { FirmwareCore } from "../components/firmware-core.ts";
import { partsIn } from "../platform/memory.ts";
import { currentTaskSymbol, FreeRtos } from "./freertos.ts";

/** A kernel with the cores that see its variables, which are given as their threads in the target of cores. */
interface System {
  readonly kernel: FreeRtos;
  readonly cores: number[];
  /** The thread of each task that has ever been seen, by its address. */
  readonly threads: Map<number, number>;
}

interface KnownTask {
  readonly system: System;
  readonly address: number;
}

/** Cores that keep a kernel's variables in their own memory have a kernel each. Others share one. */
function findSystems(target: Target, cores: readonly FirmwareCore[]): System[] {
  const systems = new Map<string, System>();
  for (const [index, { image, memories, setup, type }] of cores.entries()) {
    const symbol = type.debugging?.freeRtosContext && currentTaskSymbol(image.symbols);
    if (symbol === undefined) continue;
    const key = partsIn(memories, symbol.address, 4).length > 0 ? `core ${index}` : `at ${symbol.address}`;
    if (!systems.has(key)) {
      const files = [setup.image, ...(setup.furtherImages ?? [])];
      const kernel = new FreeRtos(image.symbols, files, (address, length) => target.readMemory(index, address, length));
      systems.set(key, { kernel, cores: [], threads: new Map() });
    }
    systems.get(key)?.cores.push(index);
  }
  return [...systems.values()];
}

/**
 * Numbers the tasks of some cores as threads, after the cores' own. A task keeps its number for as long as the
 * debugger lasts, so also when the run goes back to before its creation.
 */
export class TaskThreads {
  isEnabled = true;

  private readonly systems: readonly System[];
  private readonly known: KnownTask[] = [];

  /** `target` has a thread for each of `cores`. */
  constructor(
    private readonly target: Target,
    private readonly cores: readonly FirmwareCore[],
  ) {
    this.systems = findSystems(target, cores);
  }

  get hasKernel(): boolean {
    return this.systems.length > 0;
  }

  /** The thread of the task that a core runs, or else the core's own. */
  threadOn(core: number): number {
    const system = this.isEnabled ? this.systems.find(({ cores }) => cores.includes(core)) : undefined;
    const task = system?.kernel.runningOn(system.cores.indexOf(core));
    return task === undefined ? core : this.threadOf(system as System, task);
  }

  /** The core that runs a thread. Undefined for a task that is switched out. */
  coreOf(thread: number): number | undefined {
    const task = this.taskOf(thread);
    return task === undefined ? thread : task.system.cores.find((core) => this.threadOn(core) === thread);
  }

  /** A core that sees a thread's memory. */
  homeOf(thread: number): number {
    return this.coreOf(thread) ?? (this.taskOf(thread) as KnownTask).system.cores[0];
  }

  /** The addresses of the variables that change when a task is switched in or out. */
  switchVariablesOf(thread: number): number[] {
    const { kernel, cores } = (this.taskOf(thread) as KnownTask).system;
    return cores.flatMap((_, rank) => kernel.currentVariable(rank) ?? []);
  }

  /** For a task that is switched out. Undefined if its stack cannot be read. */
  contextOf(thread: number): TaskContext | undefined {
    const { system, address } = this.taskOf(thread) as KnownTask;
    const stack = system.kernel.stackOf(address);
    return stack && this.cores[system.cores[0]].type.debugging?.freeRtosContext?.(stack);
  }

  /** Each core's present thread comes first, in the order of the cores. `damaged` names lists. */
  list(): { threads: Required<Thread>[]; damaged: string[] } {
    const cores = this.target.threads();
    const running = cores.map((_, core) => this.threadOn(core));
    const threads = new Map(cores.map(({ name, state = "" }, core) => [running[core], { id: core, name, state }]));
    const damaged: string[] = [];
    for (const system of this.isEnabled ? this.systems : []) {
      const survey = system.kernel.survey(system.cores.flatMap((core) => this.taskOf(running[core])?.address ?? []));
      const home = this.systems.length > 1 ? ` on ${cores[system.cores[0]].name}` : "";
      for (const { address, name, priority, state } of survey.tasks) {
        const id = this.threadOf(system, address);
        const core = cores[running.indexOf(id)];
        const doing = core ? `${core.state} on ${core.name}` : state + home;
        const note = core || system.kernel.stackOf(address) ? "" : ", bad stack pointer";
        threads.set(id, { id, name, state: `${doing}, priority ${priority}${note}` });
      }
      damaged.push(...survey.damaged.map((name) => name + home));
    }
    return { threads: [...threads.values()], damaged };
  }

  private taskOf(thread: number): KnownTask | undefined {
    return this.known[thread - this.cores.length];
  }

  private threadOf(system: System, address: number): number {
    if (!system.threads.has(address))
      system.threads.set(address, this.cores.length + this.known.push({ system, address }) - 1);
    return system.threads.get(address) as number;
  }
}
