// The tables that runtime/processor.h describes, for one processor in one use-case.
import type { Plan, PlannedEdge } from "../system/plan.ts";
import { array, comment, fields, GENERATED, ringSize, source, structure } from "./c-text.ts";
import { checkRings, type Hardware, MONITOR } from "./hardware.ts";

const STAMP_BYTES = 8;

function inputOf({ name, from, produce, consume, tokens, delay }: PlannedEdge): string {
  const needed = Math.floor((consume - tokens - 1) / produce);
  const offset = consume - tokens - 1 - needed * produce;
  return `${comment(name)} ${fields({ log: `&log${from}`, produce, consume, delay, needed, offset })}`;
}

class ProcessorWriter {
  private readonly own: readonly number[];
  /** Its own actors, and those that send to them. */
  private readonly heard: readonly number[];

  constructor(
    private readonly plan: Plan,
    private readonly hardware: Hardware,
    private readonly index: number,
  ) {
    this.own = plan.processors[index].actors;
    const senders = plan.edges.filter(({ to }) => plan.actors[to].processor === index).map(({ from }) => from);
    this.heard = [...new Set([...this.own, ...senders])];
  }

  write(): string {
    const { plan, hardware, index, own, heard } = this;
    const { name, arbiter, turns } = plan.processors[index];
    checkRings(STAMP_BYTES * heard.reduce((sum, id) => sum + this.capacity(id), 0), name);
    const sources = this.others(heard).map((other) => hardware.fifo(other, index));
    const order = turns?.map(([id, firings]) => fields({ place: own.indexOf(id), firings }));
    const processor = structure("Processor processor", {
      arbiter: turns ? "FIXED_ORDER" : arbiter === "first-come" ? "FIRST_COME" : "ROUND_ROBIN_SKIPPING",
      actors: "actors",
      actor_count: own.length,
      turns: turns && "turns",
      turn_count: turns?.length,
      logs: "logs",
      sources: "sources",
      to_monitor: hardware.fifo(index, MONITOR),
      from_monitor: hardware.fifo(MONITOR, index),
    });
    const parts = [
      ...heard.map((id) => this.log(id)),
      array(
        "Log *const logs",
        heard.map((id) => `[${id}] = &log${id}`),
      ),
      ...own.flatMap((id) => this.ports(id)),
      array(
        "Actor actors",
        own.map((id) => this.actor(id)),
      ),
      ...(order ? [array("const Turn turns", order)] : []),
      array("Fifo *const sources", [...sources, "0"]),
      `${comment(name)}\n${processor}`,
    ];
    return source("processor.h", parts, "run(&processor);");
  }

  /** The processors of these actors, without this one. */
  private others(ids: readonly number[]): number[] {
    return [...new Set(ids.map((id) => this.plan.actors[id].processor))].filter((other) => other !== this.index);
  }

  /** No edge ever holds more than `lead` iterations of tokens. */
  private capacity(id: number): number {
    const { application, repetition } = this.plan.actors[id];
    return ringSize((this.plan.applications[application].lead + 1) * repetition);
  }

  private label(id: number): string {
    const { application, name } = this.plan.actors[id];
    return comment(`${this.plan.applications[application].name}.${name}`);
  }

  private inputs(id: number): PlannedEdge[] {
    return this.plan.edges.filter(({ to }) => to === id);
  }

  private log(id: number): string {
    const { time, processor } = this.plan.actors[id];
    const capacity = this.capacity(id);
    const log = fields({ time, is_local: processor === this.index, ends: `ends${id}`, mask: capacity - 1 });
    return `${this.label(id)}\nstatic Stamp ends${id}[${capacity}];\nstatic Log log${id} = ${log};`;
  }

  private ports(id: number): string[] {
    const inputs = this.inputs(id).map(inputOf);
    const consumers = this.plan.edges.filter(({ from }) => from === id).map(({ to }) => to);
    const readers = this.others(consumers).map((other) => this.hardware.fifo(this.index, other));
    return [
      ...(inputs.length > 0 ? [array(`Input inputs${id}`, inputs)] : []),
      `static Fifo *const readers${id}[] = {${[...readers, "0"].join(", ")}};`,
    ];
  }

  private actor(id: number): string {
    const count = this.inputs(id).length;
    const inputs = count > 0 ? `inputs${id}` : undefined;
    return `${this.label(id)} ${fields({ id, log: `&log${id}`, inputs, input_count: count, readers: `readers${id}` })}`;
  }
}

export function processorSource(plan: Plan, hardware: Hardware, index: number): string {
  if (plan.processors[index].actors.length > 0) return new ProcessorWriter(plan, hardware, index).write();
  return `${GENERATED}\n\n/* This processor has no actor in this use-case. */\nint main(void) { return 0; }\n`;
}
