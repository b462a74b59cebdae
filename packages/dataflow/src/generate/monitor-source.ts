// The tables that runtime/monitor.h describes, for one use-case.
import type { Extent } from "../system/extent.ts";
import type { Plan, PlannedApplication } from "../system/plan.ts";
import { array, fields, literal, ringSize, source, structure } from "./c-text.ts";
import { checkRings, type Hardware, MONITOR } from "./hardware.ts";

const ITERATION_BYTES = 24;

function json(text: string): string {
  return literal(JSON.stringify(text));
}

function openIterations({ lead, deadlock }: PlannedApplication): number {
  return deadlock === undefined ? ringSize(lead + 2) : 0;
}

function tablesOf(application: PlannedApplication, index: number): string[] {
  if (application.deadlock !== undefined) return [];
  const channels = application.channels.map(({ name, from, to, produce, consume, tokens }) => {
    const ends = { producer: `&actors[${from}]`, consumer: `&actors[${to}]` };
    return fields({ name: json(name), ...ends, produce, consume, tokens, peak: tokens });
  });
  return [
    ...(channels.length > 0 ? [array(`ChannelTally channels${index}`, channels)] : []),
    `static Iteration open${index}[${openIterations(application)}];`,
  ];
}

function applicationOf(application: PlannedApplication, index: number): string {
  const { name, deadlock, actors, channels } = application;
  if (deadlock !== undefined) return fields({ name: json(name), deadlock: json(deadlock) });
  return fields({
    name: json(name),
    actors: `&actors[${actors[0]}]`,
    actor_count: actors.length,
    channels: channels.length > 0 ? `channels${index}` : undefined,
    channel_count: channels.length,
    open: `open${index}`,
    mask: openIterations(application) - 1,
  });
}

export function monitorSource(plan: Plan, hardware: Hardware, extent: Extent): string {
  const { applications, processors, scale } = plan;
  checkRings(ITERATION_BYTES * applications.reduce((sum, each) => sum + openIterations(each), 0), "the monitor");
  const actors = plan.actors.map(({ name, application, processor, repetition, time }) =>
    fields({ name: json(name), application: `&applications[${application}]`, processor, repetition, time }),
  );
  const stations = processors.map(({ name, actors }, index) => {
    const fifos = { reports: hardware.fifo(index, MONITOR), stop: hardware.fifo(MONITOR, index) };
    return fields({ name: json(name), ...(actors.length > 0 && fifos) });
  });
  const useCase = structure("UseCase use_case", {
    applications: "applications",
    application_count: applications.length,
    actors: "actors",
    actor_count: actors.length,
    stations: "stations",
    station_count: stations.length,
    scale,
    iterations: extent.iterations,
    end: Number.isSafeInteger(extent.time) ? extent.time : "NEVER",
  });
  const parts = [
    `static Application applications[${applications.length}];`,
    array("ActorTally actors", actors),
    ...applications.flatMap(tablesOf),
    array("Application applications", applications.map(applicationOf)),
    array("Station stations", stations),
    useCase,
  ];
  return source("monitor.h", parts, "return monitor(&use_case);");
}
