import { type Link, listen } from "@tandemsim/link";
import { asSimulationError, MAX_IMAGE_MIB } from "@tandemsim/machine";
import { serveShadow } from "@tandemsim/sesame";
import type { ShadowServerOptions } from "../options.ts";
import { FirmwareShadow } from "./firmware-shadow.ts";
import { PROTOCOL, SetupMessage } from "./protocol.ts";

/** A caller is silent for as long as its application computes, so only one whose host has gone should time out. */
const CALLER_TIMEOUT_MILLISECONDS = 600_000;

/** Runs the firmware that comes over a link, and closes it. A failure is passed to the caller too. */
export function serveFirmware(link: Link): Promise<void> {
  return link.serve(async () => {
    const frame = await link.next();
    if (frame.type !== SetupMessage.Setup) throw link.malformed("a shadow's set-up must come first");
    const setup = JSON.parse(frame.text());
    const shadow = new FirmwareShadow(setup, await link.receiveBlob(SetupMessage.Firmware, MAX_IMAGE_MIB * 2 ** 20));
    link.begin(SetupMessage.Ready).end();
    await serveShadow(link, shadow);
  });
}

export async function listenForRuns(address: string, options: ShadowServerOptions): Promise<void> {
  const { token, allowRemote, onListening, onTrouble, signal } = options;
  const report = ({ message }: Error): void => onTrouble?.(message);
  const terms = { protocol: PROTOCOL, token, allowRemote, timeout: CALLER_TIMEOUT_MILLISECONDS, onRefused: report };
  const listener = await listen(address, terms).catch((error) => {
    throw asSimulationError(error);
  });
  const links = new Set<Link>();
  try {
    onListening?.(listener.address);
    for (;;) {
      const link = await listener.accept(signal);
      links.add(link);
      void serveFirmware(link)
        .catch(report)
        .finally(() => links.delete(link));
    }
  } catch (error) {
    if (!signal?.aborted) throw asSimulationError(error);
  } finally {
    await Promise.all([listener.close(), ...[...links].map((link) => link.fail("its server has been stopped"))]);
  }
}
