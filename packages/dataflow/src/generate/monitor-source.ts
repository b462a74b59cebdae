// The tables that runtime/monitor.h and tallies.h describe.
import type { Extent } from "../system/extent.ts";
import type { Plan, PlannedApplication } from "../system/plan.ts";
import { array, Constants, fields, literal, ringSize, source, span, structure, type Tables } from "./c-text.ts";
import { bitOf, type FirmwarePlan, hostOf, slotDefinitions, slotOf } from "./firmware-plan.ts";

/** The sizes of the structures of monitor.h and slot.h. */
const BYTES = { stamp: 8, iteration: 24, application: 96, actor: 32, station: 32, slot: 32, useCase: 64 };
/** As in period.h. */
const WINDOW = 1024;

function json(text: string): string {
  return literal(JSON.stringify(text));
}

class MonitorWriter {
  private readonly plan: Plan;
  private readonly constants = new Constants();
  private bytes = BYTES.useCase;

  constructor(
    private readonly firmware: FirmwarePlan,
    private readonly extent: Extent,
  ) {
    this.plan = firmware.plan;
  }

  /** `refused` are the settings of the switches that cannot run. */
  write(refused: readonly number[]): Tables {
    const { plan, extent, constants } = this;
    const { hasTallies } = this.firmware;
    const { applications, actors, hosts, scale } = plan;
    const slots = slotDefinitions(plan, [...actors.keys()]);
    const useCase = structure("UseCase use_case", {
      iterations: extent.iterations,
      end: Number.isSafeInteger(extent.time) ? extent.time : "NEVER",
      scale,
      ...span("applications", "applications", applications.length),
      actors: "actors",
      ...span("stations", "stations", hosts.length),
      refused: constants.of(32, [...refused, 0]),
      tallies: hasTallies ? "&tallies" : undefined,
    });
    const parts = [
      ...slots,
      ...applications.flatMap((application, index) => this.rings(application, index)),
      array(
        "Application applications",
        applications.map((application, index) => this.application(application, index)),
      ),
      array(
        "Progress actors",
        actors.map((_, id) => this.progress(id)),
      ),
      array(
        "Station stations",
        hosts.map((_, host) => this.station(host)),
      ),
      ...(hasTallies ? this.tallies() : []),
      useCase,
    ];
    this.bytes +=
      BYTES.actor * actors.length + BYTES.station * hosts.length + BYTES.slot * slots.length + constants.bytes;
    const text = source(
      hasTallies ? "tallies.h" : "monitor.h",
      [constants.definitions, ...parts],
      "return monitor(&use_case);",
    );
    return { text, bytes: this.bytes };
  }

  /** Beside another application, one may do any number of iterations before the run ends. */
  private sizesOf({ lead }: PlannedApplication): { open: number; recent: number } {
    const most = this.plan.applications.length > 1 ? Number.POSITIVE_INFINITY : this.extent.iterations + lead;
    return { open: ringSize(lead + 2), recent: ringSize(Math.min(most / 2 + 2, WINDOW)) };
  }

  private rings(application: PlannedApplication, index: number): string[] {
    if (application.deadlock !== undefined) return [];
    const { open, recent } = this.sizesOf(application);
    this.bytes += BYTES.iteration * open + BYTES.stamp * recent;
    return [`static Iteration open${index}[${open}];\nstatic uint64_t recent${index}[${recent}];`];
  }

  private application(application: PlannedApplication, index: number): string {
    const { name, deadlock, actors } = application;
    const identity = { name: json(name), bit: bitOf(this.firmware, index) };
    this.bytes += BYTES.application + Buffer.byteLength(JSON.stringify([name, deadlock]));
    if (deadlock !== undefined) return fields({ ...identity, deadlock: json(deadlock) });
    const { open, recent } = this.sizesOf(application);
    const meter = fields({ recent: `recent${index}`, mask: recent - 1 });
    return fields({ ...identity, actor_count: actors.length, open: `open${index}`, mask: open - 1, meter });
  }

  private progress(id: number): string {
    const { application, times: all, repetition } = this.plan.actors[id];
    const isWhole = this.firmware.hasTallies || repetition === 1;
    const times = isWhole ? all : [all[0], all[all.length - 1]];
    return fields({
      application: `&applications[${application}]`,
      times: this.constants.of(64, times),
      slot: slotOf(this.plan, id),
      phases: times.length,
      repetition: isWhole ? repetition : 2,
    });
  }

  private station(host: number): string {
    const { plan, firmware } = this;
    const { topology } = firmware;
    const own = plan.actors.filter((_, id) => hostOf(plan, id) === host);
    return fields({
      next: fields({ is_control: true }),
      applications: own.reduce((bits, { application }) => bits | bitOf(firmware, application), 0),
      reports: topology.fifo(host, topology.monitor),
      orders: topology.fifo(topology.monitor, host),
    });
  }

  private tallies(): string[] {
    const { plan, constants } = this;
    const { actors, applications, hosts } = plan;
    const channels = applications
      .flatMap((application) => application.channels)
      .map(({ name, from, to, produce, consume, tokens }) => {
        const claims = fields({ actor: from, rates: constants.of(32, produce.phases) });
        const frees = fields({ actor: to, rates: constants.of(32, consume.phases) });
        return fields({ name: json(name), claims, frees, tokens, peak: tokens });
      });
    return [
      array(
        "ActorTally actor_tallies",
        actors.map(({ name }, id) => fields({ name: json(name), processor: hostOf(plan, id) })),
      ),
      ...(channels.length > 0 ? [array("ChannelTally channels", channels)] : []),
      array("const char *const processors", hosts.map(json)),
      structure("Tallies tallies", {
        actors: "actor_tallies",
        actor_count: actors.length,
        ...span("channels", "channels", channels.length),
        processors: "processors",
      }),
    ];
  }
}

export function monitorTables(firmware: FirmwarePlan, extent: Extent, refused: readonly number[]): Tables {
  return new MonitorWriter(firmware, extent).write(refused);
}
