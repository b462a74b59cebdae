// A platform file's `bus`, which is either the built-in one or a user's interconnect.
import { Mistake } from "@tandemsim/model-file";
import type { Platform } from "./platform.ts";
import type { DeviceReader } from "./read-devices.ts";
import type { PlatformFile } from "./schema.ts";

/** Throws Mistake. */
export async function readBus(
  bus: PlatformFile["bus"],
  reader: DeviceReader,
  folder: string,
): Promise<Pick<Platform, "bus" | "interconnect">> {
  if (bus === undefined) return { bus };
  const { type, options, timeout, arbitration, latency = 1, priority } = bus;
  const foreignKeys =
    type === undefined ? (["options", "timeout"] as const) : (["arbitration", "latency", "priority"] as const);
  const key = foreignKeys.find((each) => bus[each] !== undefined);
  if (key !== undefined) {
    const cause = type === undefined ? 'a bus with a "type"' : 'the built-in bus; one with a "type" takes "options"';
    throw new Mistake(["bus", key], `bus.${key} is only for ${cause}`, "key");
  }
  // A list of priorities would mean nothing to a first-come bus.
  if (type === undefined)
    return { bus: { arbitration: arbitration ?? (priority ? "priority" : "first-come"), latency, priority } };
  const found = await (await import("./resolve-interconnect.ts")).findInterconnectType(type, folder);
  return {
    interconnect: {
      type,
      options: options && reader.options(options, found.type.options ?? {}, ["bus", "options"]),
      timeout,
    },
  };
}
