import type { WarpResult } from "@tandemsim/prototype";
import { byteSize, type Fact, grouped, optimismFacts, percent, table } from "./format.ts";

export function warpHosts({ engine, link, statistics }: WarpResult["host"]): string {
  if (statistics === undefined) return engine;
  const { partitions, placement } = statistics;
  if (partitions === 1) return `${engine} on 1 thread`;
  const hosts = `${engine} on ${partitions} ${link === "memory" ? "threads" : `processes over ${link}`}`;
  if (placement === undefined) return hosts;
  return `${hosts} for ${percent(placement.parallelEvents / (statistics.processed - statistics.rolledBack))} of the events`;
}

export function eventRate({ events, host }: WarpResult): string {
  return `${(events / Math.max(host.seconds, 1e-6) / 1e6).toFixed(2)} M events/s`;
}

/** What the general engine counts beyond that which cores do too. */
export function engineFacts(statistics: NonNullable<WarpResult["host"]["statistics"]>): Fact[] {
  const { jumps, jumpedOver, lazyHits, peakBytes, reclaims, placement } = statistics;
  return [
    ...(placement?.obstacle ? [["placement", placement.obstacle] satisfies Fact] : []),
    ["jumps", `${grouped(jumps)}, which kept ${grouped(jumpedOver)} events`],
    ["lazy hits", `${grouped(lazyHits)} messages that needed no cancelling`],
    ["memory", `${byteSize(peakBytes)} at most, reclaimed ${grouped(reclaims)} times`],
  ];
}

export function formatWarpResult(result: WarpResult): string {
  const { events, outputs, digest, summary, host } = result;
  const { statistics } = host;
  const facts = [
    ["committed", `${grouped(events)} events, ${grouped(outputs)} outputs`],
    ["host", `${host.seconds.toFixed(3)} s, ${eventRate(result)}, ${warpHosts(host)}`],
    ...(statistics ? [...optimismFacts(statistics, "events"), ...engineFacts(statistics)] : []),
    ...(summary === undefined ? [] : [["summary", JSON.stringify(summary)]]),
    ["digest", digest],
  ];
  return table(facts, () => true).join("\n");
}
