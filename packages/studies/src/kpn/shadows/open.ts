import { readFileSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { connect, createRings, type Link, startProcess, startThread, Team } from "@tandemsim/link";
import { MAX_IMAGE_MIB, SimulationError } from "@tandemsim/machine";
import { folderOf, missingFile, PlatformError } from "@tandemsim/model-file";
import { CommandShadow, LinkedShadow, LocalShadow, type Shadow, type ShadowBinding } from "@tandemsim/sesame";
import type { FirmwareShadowSpec, KahnModel } from "../model.ts";
import type { KahnOptions } from "../options.ts";
import { FirmwareShadow } from "./firmware-shadow.ts";
import { checkPlace } from "./place.ts";
import { PROTOCOL, SetupMessage, type ShadowSetup } from "./protocol.ts";

const RING_BYTES = 1 << 18;

function reach(place: string, token: string | undefined): Promise<Link> {
  const entry = import.meta.resolve("#shadow");
  const options = { protocol: PROTOCOL, name: "a Kahn model" };
  if (place === "worker")
    return startThread(entry, undefined, createRings(1, RING_BYTES)[0], { ...options, peer: "its worker" });
  if (place !== "process") return connect(place, { ...options, token, peer: `the server at ${place}` });
  return startProcess([process.execPath, fileURLToPath(entry)], { ...options, transport: "pipe", peer: "its process" });
}

async function send(link: Link, setup: ShadowSetup, image: Uint8Array): Promise<Shadow> {
  try {
    link.begin(SetupMessage.Setup).text(JSON.stringify(setup)).end();
    await link.sendBlob(SetupMessage.Firmware, image);
    if ((await link.next()).type !== SetupMessage.Ready) throw link.malformed("it has not said that it is ready");
    return new LinkedShadow(link);
  } catch (error) {
    await link.close();
    throw error;
  }
}

function readFirmware({ firmware, path }: FirmwareShadowSpec, name: string, { errorAt }: KahnModel): Uint8Array {
  let cause = missingFile("firmware", basename(firmware), firmware);
  if (!cause && statSync(firmware).size > MAX_IMAGE_MIB * 2 ** 20)
    cause = `firmware may have at most ${MAX_IMAGE_MIB} MiB`;
  if (cause) throw errorAt([...(path ?? ["calibration", name]), "firmware"], cause);
  return readFileSync(firmware);
}

async function openShadow(model: KahnModel, name: string, fallback: string, options: KahnOptions): Promise<Shadow> {
  const spec = model.calibration[name];
  const { engine, token, onLog } = options;
  try {
    if ("command" in spec)
      return new CommandShadow(spec.command, { cwd: folderOf(model), timeout: spec.timeout, onLog });
    const image = readFirmware(spec, name, model);
    const setup = { ...spec, engine, clockHz: spec.clockHz ?? model.clockHz };
    const place = checkPlace(options.place ?? spec.place ?? fallback);
    if (place === "thread") return new LocalShadow(new FirmwareShadow(setup, image));
    return await send(await reach(place, token), setup, image);
  } catch (error) {
    if (error instanceof PlatformError) throw error;
    throw new SimulationError(`the shadow of ${name} cannot be started: ${(error as Error).message}`, { cause: error });
  }
}

/** Starts them side by side. If one fails, none is left running. */
export async function openShadows(
  model: KahnModel,
  names: readonly string[],
  options: KahnOptions,
): Promise<Map<string, ShadowBinding>> {
  try {
    checkPlace(options.place ?? "thread");
  } catch (error) {
    throw new SimulationError((error as Error).message, { cause: error });
  }
  const fallback = names.length > 1 && availableParallelism() > 1 ? "worker" : "thread";
  const team = new Team<Shadow>();
  await team.open(names, (name) => openShadow(model, name, fallback, options));
  return new Map(names.map((name, i) => [name, { shadow: team.members[i], mode: model.calibration[name].mode }]));
}
