import { Arbiter } from "@tandemsim/devices";
import { Crossings } from "../model/crossings.ts";
import { type Interconnect, readInput } from "../model/setup.ts";
import type { Platform } from "../platform/platform.ts";
import { type Resolution, resolveWiring } from "../platform/resolve.ts";
import type { Wire, Wiring } from "../platform/wiring.ts";
import { MAX_INPUT_MIB } from "./effects.ts";
import { Exchange } from "./exchange.ts";

export interface BusResult {
  /** The share of the run for which the bus was held, from 0 to 1. */
  utilisation: number;
  /** From the highest priority. Cycles are those of the platform's clock. */
  masters: { name: string; transactions: number; busyCycles: number; waitCycles: number; utilisation: number }[];
}

export async function planInterconnect(platform: Platform, coreTypes: Resolution["coreTypes"]): Promise<Interconnect> {
  const wiring = await resolveWiring(platform, coreTypes);
  const requests =
    wiring.interconnect && (await import("./routed/requests.ts")).Requests.bytesFor(wiring.private.length);
  return {
    wiring,
    bus: platform.bus,
    inputs: Object.fromEntries(wiring.privateInputFiles.map((file) => [file, readInput(file, MAX_INPUT_MIB)])),
    exchange: new SharedArrayBuffer(Exchange.BYTES + (requests ?? 0)),
    crossings: new SharedArrayBuffer(Crossings.bytesFor(crossingWires(wiring).length)),
    arbiter: new SharedArrayBuffer(Arbiter.bytesFor(wiring.masters.length)),
  };
}

/** The wires from shared devices to cores, in the order that numbers the `Crossings`. */
export function crossingWires({ shared }: Wiring): Wire[] {
  return shared.flatMap(({ wires }) => wires.filter(({ core }) => core !== undefined));
}

export function arbiterOf({ bus, wiring, arbiter }: Interconnect): Arbiter | undefined {
  return bus && new Arbiter(bus.arbitration, wiring.masters.length, arbiter);
}

/** `duration` and `cycle` are in ticks. */
export function busResult(interconnect: Interconnect, duration: number, cycle: number): BusResult | undefined {
  const arbiter = arbiterOf(interconnect);
  if (arbiter === undefined) return undefined;
  // A device's last burst may outlast the last core.
  const length = Math.max(duration, arbiter.freeAt, 1);
  const uses = interconnect.wiring.masters.map((name, master) => ({ name, ...arbiter.useBy(master) }));
  return {
    utilisation: uses.reduce((sum, { busy }) => sum + busy, 0) / length,
    masters: uses.map(({ name, transactions, busy, waited }) => {
      return { name, transactions, busyCycles: busy / cycle, waitCycles: waited / cycle, utilisation: busy / length };
    }),
  };
}
