import { PlatformError, suggest } from "@tandemsim/model-file";
import type { DeviceSpec, Platform } from "./platform.ts";
import { resolveWiring } from "./resolve.ts";
import { parseSocket } from "./socket-address.ts";

/**
 * The same platform, with a UART's input and output on a TCP socket at `[HOST:]PORT`. `uart` is a device's name, with its
 * core's before it if several have one. The default is the UART that reads standard input, or else the first.
 */
export async function withUartSocket(platform: Platform, address: string, uart?: string): Promise<Platform> {
  const stream = `tcp:${address.replace(/^tcp:/i, "")}`;
  try {
    parseSocket(stream);
  } catch {
    throw new PlatformError(`a UART's socket is PORT or HOST:PORT, with a port from 0 to 65535, not "${address}"`);
  }
  const wiring = await resolveWiring(platform);
  const owners = [
    ...platform.cores.map((core, index) => ({ owner: core, prefix: `${core.name}.`, placed: wiring.private[index] })),
    { owner: platform, prefix: "", placed: wiring.shared },
  ];
  const uarts = owners.flatMap(({ owner, prefix, placed }) =>
    placed
      .filter(({ options }) => "input" in options && "output" in options)
      .map(({ name, options }) => ({ owner, name, fullName: prefix + name, isConsole: options.input === "stdin" })),
  );
  if (uarts.length === 0)
    throw new PlatformError("the platform has no UART to put on a socket; give it a board, or a device");
  const names = uarts.map(({ fullName }) => fullName);
  const matching = uarts.filter(({ name, fullName }) => uart === name || uart === fullName);
  if (matching.length > 1) throw new PlatformError(`several cores have a "${uart}"; write ${matching[0].fullName}`);
  const chosen = uart === undefined ? (uarts.find(({ isConsole }) => isConsole) ?? uarts[0]) : matching.at(0);
  if (chosen === undefined) throw new PlatformError(`there is no UART "${uart}"; ${suggest(uart as string, names)}`);

  const connect = (device: DeviceSpec): DeviceSpec =>
    device.name === chosen.name ? { ...device, options: { ...device.options, input: stream, output: stream } } : device;
  const connected = <Owner extends { devices?: readonly DeviceSpec[] }>(owner: Owner): Owner =>
    (owner as object) === chosen.owner ? { ...owner, devices: owner.devices?.map(connect) } : owner;
  return { ...connected(platform), cores: platform.cores.map(connected) };
}
