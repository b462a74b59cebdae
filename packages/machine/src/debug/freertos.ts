import type { ElfSymbol, SymbolTable, TaskStack } from "@tandemsim/cpu";
import { type Layout, layoutOf, type TaskLayout } from "./freertos-layout.ts";

/** `unlisted` is for a task on its way from one list to another, and for one that a damaged list has lost. */
export type TaskState = "ready" | "blocked" | "suspended" | "deleted" | "unlisted";

export interface Task {
  /** That of its control block. */
  readonly address: number;
  readonly name: string;
  readonly priority: number;
  readonly state: TaskState;
}

/** Returns as many of the bytes as can be read, from the first. */
type MemoryReader = (address: number, length: number) => Uint8Array;

interface List {
  readonly name: string;
  readonly address: number;
  readonly state: TaskState;
  /** The member by which it holds a task. */
  readonly item: "stateItem" | "eventItem";
}

const MAX_PRIORITIES = 1024;
const MAX_TASKS = 4096;
/** `taskWAITING_NOTIFICATION`. */
const AWAITS_NOTIFICATION = 1;
/** Those but the ready lists. A task in the last is in an earlier one too, until the scheduler resumes. */
const LISTS = [
  ["xDelayedTaskList1", "blocked", "stateItem"],
  ["xDelayedTaskList2", "blocked", "stateItem"],
  ["xSuspendedTaskList", "suspended", "stateItem"],
  ["xTasksWaitingTermination", "deleted", "stateItem"],
  ["xPendingReadyList", "ready", "eventItem"],
] as const;

/** Link-time optimisation may add to the name of a static variable. */
function findIn(symbols: SymbolTable, name: string): ElfSymbol | undefined {
  return symbols.find(name) ?? symbols.find(`${name}.lto_priv.0`);
}

/** The variable that names the running task, if firmware has a kernel that can be read. Ports for an MPU have other frames. */
export function currentTaskSymbol(symbols: SymbolTable): ElfSymbol | undefined {
  const isWhole = ["pxReadyTasksLists", "xSchedulerRunning"].every((name) => findIn(symbols, name) !== undefined);
  if (!isWhole || symbols.find("vPortStoreTaskMPUSettings") !== undefined) return undefined;
  return findIn(symbols, "pxCurrentTCBs") ?? findIn(symbols, "pxCurrentTCB");
}

/** One FreeRTOS kernel, as its memory stands. No content of that memory can make it throw or loop. */
export class FreeRtos {
  private readonly layout: Layout;
  private readonly current: ElfSymbol;
  private readonly readyLists: ElfSymbol;
  private readonly otherLists: readonly List[];
  private readonly variables: Readonly<Record<"isRunning" | "count" | "topPriority", number | undefined>>;
  private readonly knownSymbols = new Map<string, boolean>();
  /** The addresses of the tasks that it has listed last. */
  private listed: readonly number[] = [];

  /** `symbols` must have a `currentTaskSymbol`. `files` are the firmware's, for their debug information. */
  constructor(
    private readonly symbols: SymbolTable,
    files: readonly Uint8Array[],
    private readonly read: MemoryReader,
  ) {
    const addressOf = (name: string): number | undefined => findIn(symbols, name)?.address;
    this.current = currentTaskSymbol(symbols) as ElfSymbol;
    this.readyLists = findIn(symbols, "pxReadyTasksLists") as ElfSymbol;
    this.layout = layoutOf(files, this.current.size > 4);
    this.otherLists = LISTS.flatMap(([name, state, item]) => {
      const address = addressOf(name);
      return address === undefined ? [] : { name, address, state, item };
    });
    this.variables = {
      isRunning: addressOf("xSchedulerRunning"),
      count: addressOf("uxCurrentNumberOfTasks"),
      topPriority: addressOf("uxTopUsedPriority"),
    };
  }

  /** The address of the variable that names the task of its nth core. Undefined if it was built for fewer. */
  currentVariable(rank: number): number | undefined {
    return 4 * rank < Math.max(this.current.size, 4) ? this.current.address + 4 * rank : undefined;
  }

  /** The task that its nth core runs, once the scheduler has started. An interrupt handler counts as part of that. */
  runningOn(rank: number): number | undefined {
    const task = this.wordAt(this.variables.isRunning) === 1 ? this.wordAt(this.currentVariable(rank)) : 0;
    return this.layoutOfTask(task) && task;
  }

  /** All its tasks, with those that are `running` whatever the lists say, and the names of the lists that are damaged. */
  survey(running: readonly number[]): { tasks: Task[]; damaged: string[] } {
    const states = new Map<number, TaskState>(running.map((task) => [task, "unlisted"]));
    const damaged: string[] = [];
    for (const list of this.lists()) {
      const note = (task: number): void => void states.set(task, list.state);
      if (states.size >= MAX_TASKS || this.walk(list, "next", note)) continue;
      // What lies beyond a broken link can still be reached from the other end.
      this.walk(list, "previous", note);
      damaged.push(list.name);
    }
    const count = this.wordAt(this.variables.count);
    for (const task of this.listed) {
      if (states.size < count && !states.has(task) && this.layoutOfTask(task)) states.set(task, "unlisted");
    }
    this.listed = [...states.keys()];
    return { tasks: [...states].map(([address, state]) => this.describe(address, state)), damaged };
  }

  /** Undefined if its stack pointer does not point to memory. */
  stackOf(task: number): TaskStack | undefined {
    const top = this.wordAt(task);
    if (top === 0 || top % 4 !== 0 || this.read(top, 4).length < 4) return undefined;
    return { top, wordAt: (address) => this.wordAt(address), hasSymbol: (name) => this.hasSymbol(name) };
  }

  private hasSymbol(name: string): boolean {
    if (!this.knownSymbols.has(name)) this.knownSymbols.set(name, findIn(this.symbols, name) !== undefined);
    return this.knownSymbols.get(name) as boolean;
  }

  private wordAt(address: number | undefined): number {
    const bytes = address === undefined ? [] : this.read(address, 4);
    return bytes.length === 4 ? Buffer.from(bytes).readUInt32LE() : 0;
  }

  private lists(): List[] {
    const { address, size } = this.readyLists;
    const stride = this.layout.list.size;
    const priorities = size > 0 ? Math.floor(size / stride) : this.wordAt(this.variables.topPriority) + 1;
    const ready = Array.from({ length: Math.min(priorities, MAX_PRIORITIES) }, (_, priority): List => {
      return {
        name: `pxReadyTasksLists[${priority}]`,
        address: address + priority * stride,
        state: "ready",
        item: "stateItem",
      };
    });
    return [...ready, ...this.otherLists];
  }

  /** A control block is known by its two list items, which both point back at it. One is enough. */
  private layoutOfTask(task: number): TaskLayout | undefined {
    if (task === 0) return undefined;
    const { item, tasks } = this.layout;
    const isOwned = (offset: number): boolean => this.wordAt(task + offset + item.owner) === task;
    return tasks.find(({ stateItem, eventItem }) => isOwned(stateItem) || isOwned(eventItem));
  }

  /** Gives `note` each task up to the first link that is wrong. Returns whether there is none such. */
  private walk({ address, item: member }: List, link: "next" | "previous", note: (task: number) => void): boolean {
    const { list, item } = this.layout;
    const end = address + list.end;
    const seen = new Set<number>();
    let at = this.wordAt(end + item[link]);
    // The lists are set up when the first task is created.
    if (at === 0) return this.wordAt(this.variables.count) === 0 || this.wordAt(this.variables.isRunning) !== 1;
    for (; at !== end; at = this.wordAt(at + item[link])) {
      const task = this.wordAt(at + item.owner);
      if (seen.has(at) || seen.size === MAX_TASKS || this.layoutOfTask(task)?.[member] !== at - task) return false;
      seen.add(at);
      note(task);
    }
    return true;
  }

  private describe(address: number, state: TaskState): Task {
    const { name, nameSize, priority, eventItem, notifyStates } = this.layoutOfTask(address) as TaskLayout;
    const [text] = Buffer.from(this.read(address + name, nameSize))
      .toString()
      .split("\0");
    // A task that waits with no timeout is in the suspended list too.
    const isBlocked =
      state === "suspended" &&
      (this.wordAt(address + eventItem + this.layout.item.container) !== 0 ||
        (notifyStates && this.read(address + notifyStates.offset, notifyStates.size).includes(AWAITS_NOTIFICATION)));
    return {
      address,
      // XML, in which gdb gets the name, has no way to write most control characters.
      name: text.replace(/[\p{C}\ufffd]/gu, "?"),
      priority: this.wordAt(address + priority),
      state: isBlocked ? "blocked" : state,
    };
  }
}
