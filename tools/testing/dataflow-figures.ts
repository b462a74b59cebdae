import type { SystemRunResult } from "@tandemsim/prototype";
import { expect } from "vitest";

/** The figures of a result that a generated platform prints too, which it does to nine decimals. */
export function printable({ time, applications, processors }: SystemRunResult): object {
  const near = (value: number): unknown => expect.closeTo(value, 7);
  return {
    time: near(time),
    applications: applications.map(({ name, iterations, period, latency, deadlock, actors, buffers }) => ({
      name,
      iterations,
      period: period && near(period),
      latency: latency && { mean: near(latency.mean), max: near(latency.max) },
      deadlock,
      actors: actors.map(({ name, firings }) => ({ name, firings })),
      buffers: buffers.map(({ name, maxOccupancy, meanOccupancy }) => {
        return { name, maxOccupancy, meanOccupancy: near(meanOccupancy) };
      }),
    })),
    processors: processors.map(({ name, utilisation }) => ({ name, utilisation: near(utilisation) })),
  };
}
