import type { WarpResult } from "@tandemsim/prototype";
import { byteSize, type Fact, grouped, optimismFacts, table } from "./format.ts";

export function warpHosts({ engine, link, statistics }: WarpResult["host"]): string {
  if (statistics === undefined) return engine;
  const { partitions } = statistics;
  if (partitions === 1) return `${engine} on 1 thread`;
  return `${engine} on ${partitions} ${link === "memory" ? "threads" : `processes over ${link}`}`;
}

export function eventRate({ events, host }: WarpResult): string {
  return `${(events / Math.max(host.seconds, 1e-6) / 1e6).toFixed(2)} M events/s`;
}

/** What the general engine counts beyond that which cores do too. */
export function engineFacts(statistics: NonNullable<WarpResult["host"]["statistics"]>): Fact[] {
  const { jumps, jumpedOver, lazyHits, peakBytes, reclaims } = statistics;
  return [
    ["jumps", `${grouped(jumps)}, which kept ${grouped(jumpedOver)} events`],
    ["lazy hits", `${grouped(lazyHits)} messages that needed no cancelling`],
    ["memory", `${byteSize(peakBytes)} at most, reclaimed ${grouped(reclaims)} times`],
  ];
}

export function formatWarpResult(result: WarpResult): string {
  const { events, outputs, digest, host } = result;
  const { statistics } = host;
  const facts = [
    ["committed", `${grouped(events)} events, ${grouped(outputs)} outputs`],
    ["host", `${host.seconds.toFixed(3)} s, ${eventRate(result)}, ${warpHosts(host)}`],
    ...(statistics ? [...optimismFacts(statistics, "events"), ...engineFacts(statistics)] : []),
    ["digest", digest],
  ];
  return table(facts, () => true).join("\n");
}
