// The tables that runtime/processor.h describes, for one processor.
import { firstNeedOf } from "../engines/input.ts";
import { type Plan, type PlannedEdge, type PlannedProcessor, shortestPhaseOf } from "../system/plan.ts";
import { array, Constants, comment, fields, GENERATED, source, span, structure, type Tables } from "./c-text.ts";
import { bitOf, type FirmwarePlan, hostOf, slotDefinitions, slotOf } from "./firmware-plan.ts";
import type { RingSizes } from "./ring-sizes.ts";

/** The sizes of the structures of processor.h and slot.h. */
const BYTES = { stamp: 8, log: 32, input: 40, actor: 80, turn: 16, slot: 32, pointer: 4, processor: 72 };

const ARBITER_NAMES: Record<PlannedProcessor["arbiter"], string> = {
  "first-come": "FIRST_COME",
  "round-robin-skipping": "ROUND_ROBIN_SKIPPING",
  "round-robin": "FIXED_ORDER",
  "static-order": "FIXED_ORDER",
};

class ProcessorWriter {
  private readonly plan: Plan;
  private readonly own: readonly number[];
  /** Its own actors, and those that send to them. */
  private readonly heard: readonly number[];
  private readonly constants = new Constants();
  private bytes = BYTES.processor;

  constructor(
    private readonly firmware: FirmwarePlan,
    private readonly rings: RingSizes,
    private readonly host: number,
    /** The processor itself, or the slots of its wheel. */
    private readonly shares: readonly PlannedProcessor[],
  ) {
    const { plan } = firmware;
    this.plan = plan;
    this.own = shares.flatMap(({ actors }) => actors);
    const senders = plan.edges.filter(({ to }) => hostOf(plan, to) === host).map(({ from }) => from);
    this.heard = [...new Set([...this.own, ...senders])];
  }

  write(): Tables {
    const { plan, host, own, heard } = this;
    const { topology } = this.firmware;
    const [{ name, arbiter, slot }] = this.shares;
    const sources = this.others(heard).map((other) => topology.fifo(other, host));
    const [turns, slots] = [this.turns(), slotDefinitions(plan, own)];
    const processor = structure("Processor processor", {
      arbiter: slot ? "TDMA" : ARBITER_NAMES[arbiter],
      ...span("actors", "actors", own.length),
      ...span("turns", "turns", turns.length),
      logs: "logs",
      sources: "sources",
      to_monitor: topology.fifo(host, topology.monitor),
      from_monitor: topology.fifo(topology.monitor, host),
    });
    const parts = [
      ...slots,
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
      ...(turns.length > 0 ? [array("Turn turns", turns)] : []),
      array("Fifo *const sources", [...sources, "0"]),
      `${comment(name)}\n${processor}`,
    ];
    this.bytes += BYTES.turn * turns.length + BYTES.slot * slots.length + BYTES.actor * own.length;
    this.bytes += BYTES.pointer * (plan.actors.length + sources.length + 1) + this.constants.bytes;
    return {
      text: source("processor.h", [this.constants.definitions, ...parts], "run(&processor);"),
      bytes: this.bytes,
    };
  }

  /** The processors of these actors, without this one. */
  private others(ids: readonly number[]): number[] {
    return [...new Set(ids.map((id) => hostOf(this.plan, id)))].filter((other) => other !== this.host);
  }

  private label(id: number): string {
    const { application, name } = this.plan.actors[id];
    return comment(`${this.plan.applications[application].name}.${name}`);
  }

  private inputs(id: number): PlannedEdge[] {
    return this.plan.edges.filter(({ to }) => to === id);
  }

  /** A round robin's turns are whole iterations, in a ratio that the core reduces for the active applications. */
  private turns(): string[] {
    const [{ arbiter, turns = [] }] = this.shares;
    return turns.map(([id, count]) => {
      const firings = arbiter === "round-robin" ? this.plan.actors[id].repetition : count;
      return fields({ actor: `&actors[${this.own.indexOf(id)}]`, firings, rounds: count / firings });
    });
  }

  private log(id: number): string {
    const { plan, host } = this;
    const capacity = this.rings.of(id, (reader) => hostOf(plan, reader) === host);
    const time = shortestPhaseOf(plan.actors[id]);
    const log = fields({ time, is_local: hostOf(plan, id) === host, ends: `ends${id}`, mask: capacity - 1 });
    this.bytes += BYTES.log + BYTES.stamp * capacity;
    return `${this.label(id)}\nstatic Stamp ends${id}[${capacity}];\nstatic Log log${id} = ${log};`;
  }

  private input(edge: PlannedEdge): string {
    const { name, from, delay } = edge;
    const { needed, spare } = firstNeedOf(edge);
    const [produce, consume] = [edge.produce, edge.consume].map(({ phases }) => this.constants.of(32, phases));
    const phases = edge.produce.phases.length;
    return `${comment(name)} ${fields({ log: `&log${from}`, produce, consume, delay, needed, spare, phases, phase: (needed + 1) % phases })}`;
  }

  private ports(id: number): string[] {
    const inputs = this.inputs(id).map((edge) => this.input(edge));
    const consumers = this.plan.edges.filter(({ from }) => from === id).map(({ to }) => to);
    const readers = this.others(consumers).map((other) => this.firmware.topology.fifo(this.host, other));
    this.bytes += BYTES.input * inputs.length + BYTES.pointer * (readers.length + 1);
    return [
      ...(inputs.length > 0 ? [array(`Input inputs${id}`, inputs)] : []),
      `static Fifo *const readers${id}[] = {${[...readers, "0"].join(", ")}};`,
    ];
  }

  private actor(id: number): string {
    const { application, times, repetition } = this.plan.actors[id];
    const actor = fields({
      id,
      application: bitOf(this.firmware, application),
      log: `&log${id}`,
      times: this.constants.of(64, times),
      phases: times.length,
      repetition,
      slot: slotOf(this.plan, id),
      ...span("inputs", `inputs${id}`, this.inputs(id).length),
      readers: `readers${id}`,
    });
    return `${this.label(id)} ${actor}`;
  }
}

export function processorTables(firmware: FirmwarePlan, rings: RingSizes, host: number): Tables {
  const shares = firmware.plan.processors.filter((each) => each.host === host && each.actors.length > 0);
  if (shares.length > 0) return new ProcessorWriter(firmware, rings, host, shares).write();
  return {
    text: `${GENERATED}\n\n/* This processor has no actor to run. */\nint main(void) { return 0; }\n`,
    bytes: 0,
  };
}
