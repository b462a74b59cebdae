import type { CallGraph, CallGraphNode } from "@tandemsim/cpu/instruments";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { CallProfile, CoreProfile, FunctionProfile } from "../hosts/result.ts";
import { Activity } from "../model/timeline.ts";
import type { Window } from "./events.ts";

/** A function's cycles with its callees count once, however often it is on the stack. */
function functionsOf(nodes: readonly CallProfile[]): FunctionProfile[] {
  const functions = new Map<number | null, Required<FunctionProfile>>();
  const totals = nodes.map(({ cycles }) => cycles);
  for (let index = nodes.length - 1; index >= 0; index--) {
    const { parent } = nodes[index];
    if (parent !== null) totals[parent] += totals[index];
  }
  const path: number[] = [];
  const onPath = new Map<number | null, number>();
  for (const [index, { parent, name, address, cycles, instructions, calls }] of nodes.entries()) {
    while (path.length > 0 && path.at(-1) !== parent) {
      const left = path.pop() as number;
      if (onPath.get(nodes[left].address) === left) onPath.delete(nodes[left].address);
    }
    const entry = functions.get(address) ?? { name, address, cycles: 0, instructions: 0, calls: 0, totalCycles: 0 };
    functions.set(address, entry);
    entry.cycles += cycles;
    entry.instructions += instructions;
    entry.calls += calls;
    if (!onPath.has(address)) entry.totalCycles += totals[index];
    onPath.set(address, onPath.get(address) ?? index);
    path.push(index);
  }
  const used = [...functions.values()].filter(({ totalCycles, instructions }) => totalCycles + instructions > 0);
  return used.sort((a, b) => b.cycles - a.cycles || (a.address ?? -1) - (b.address ?? -1));
}

/** The profile of a core that keeps its own call graph, on either engine. The window is in the core's cycles. */
export class CallProfiler {
  private readonly idle = { sleepCycles: 0, busWaitCycles: 0 };
  private idleUntil = 0;
  private nodes: CallGraphNode[] | undefined;
  private isOpen = false;

  constructor(
    private readonly firmware: FirmwareCore,
    private readonly graph: CallGraph,
    private readonly window: Window,
  ) {}

  /** At the start of the window, where the core may be in the middle of an instruction or a wait. */
  open(): void {
    this.graph.end = this.window.to;
    this.graph.open(
      Math.min(Math.max(this.window.from, this.idleUntil), this.firmware.processor.cycles, this.window.to),
    );
    this.isOpen = true;
  }

  close(): void {
    this.nodes ??= this.isOpen ? this.graph.read() : [];
  }

  noteIdle(activity: Activity, from: number, to: number): void {
    const { window } = this;
    const cycles = Math.max(Math.min(to, window.to) - Math.max(from, window.from), 0);
    this.idle[activity === Activity.Sleeping ? "sleepCycles" : "busWaitCycles"] += cycles;
    this.idleUntil = to;
    this.graph.omit(from, to);
  }

  /** `cycles` is the core's last, which is beyond its own count if nothing ever woke it. */
  finish(name: string, cycles: number): CoreProfile {
    this.close();
    this.noteIdle(Activity.Sleeping, this.firmware.processor.cycles, cycles);
    const callGraph = (this.nodes as CallGraphNode[]).map(({ parent = null, symbol, ...counts }) => {
      return { parent, name: symbol?.name ?? "(no symbol)", address: symbol?.address ?? null, ...counts };
    });
    const total = callGraph.reduce((sum, node) => sum + node.cycles, this.idle.sleepCycles + this.idle.busWaitCycles);
    return { name, cycles: total, ...this.idle, functions: functionsOf(callGraph), callGraph };
  }
}
