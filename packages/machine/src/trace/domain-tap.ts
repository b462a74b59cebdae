import type { Domain } from "../fabric/domain.ts";
import type { SharedSpec } from "../platform/platform.ts";
import type { PlacedDevice } from "../platform/wiring.ts";
import { registersAt } from "../svd/chip.ts";
import type { Subject } from "./events.ts";
import type { Recorder } from "./recorder.ts";

/** What all the taps of a run share. Only what some output needs is recorded. */
export interface TraceContext {
  readonly recorder: Recorder;
  readonly subject: Subject;
  readonly regions: readonly SharedSpec[];
  readonly needs: Readonly<Record<"instructions" | "bus" | "interrupts" | "activities" | "profile", boolean>>;
}

export function regionAt(regions: readonly SharedSpec[], address: number): string | undefined {
  return regions.find(({ base, size }) => address >= base && address < base + size)?.name;
}

/** The names of the registers that an access reaches, where an SVD file gives them. Otherwise the device's. */
function targetIn({ name, block }: PlacedDevice, address: number, length: number): string {
  const registers = block === undefined ? [] : registersAt(block, address, length);
  return [...new Set(registers.map((register) => register.name))].join("|") || name;
}

/**
 * Records the interrupt outputs and the bus of some devices, whose names get a `prefix`. `actor` says for whom they
 * act just now. It has no name if that is nobody, or a core that is not traced.
 */
export function tapDomain(
  domain: Domain,
  { recorder, subject, regions, needs }: TraceContext,
  prefix: string,
  actor: () => { source: number; name?: string },
): void {
  for (const device of needs.interrupts ? domain.devices : []) {
    for (const output of device.outputs) {
      const name = `${prefix}${device.name}.${output.name}`;
      subject.lines.push(name);
      output.connect({
        set: (level) =>
          recorder.add({ kind: "line", tick: domain.simulation.now, source: actor().source, name, level }),
      });
    }
  }
  if (!needs.bus) return;
  const masters = new Map(
    domain.devices.flatMap((each) => (each.masterSocket ? [[each.masterSocket, prefix + each.name]] : [])),
  );
  subject.masters.push(...masters.values());
  domain.bus.onTransaction = ({ command, address, data, length, ok }, tick, ticks, master): void => {
    if (!recorder.covers(tick)) return;
    const { source, name: core } = actor();
    const name = master === undefined ? core : masters.get(master);
    if (name === undefined) return;
    const device = domain.deviceAt(address);
    recorder.addAccess({
      kind: "transaction",
      tick,
      source,
      name,
      command: command === "write" ? "write" : "read",
      address,
      data: Uint8Array.from(data.subarray(0, length)),
      ticks,
      target: device
        ? prefix + targetIn(device, address, length)
        : (regionAt(regions, address) ?? (ok ? `${prefix}ram` : "-")),
      isError: !ok,
    });
  };
}
