// How a simulator in another process learns what to run.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { parse } from "node:path";
import type { Link } from "@tandemsim/link";
import { originOf } from "@tandemsim/model-file";
import { SimulationError } from "../../model/errors.ts";
import type { ComponentSetup, RunSetup } from "../../model/setup.ts";
import { showOrigin } from "../../platform/components.ts";
import { MAX_IMAGE_MIB } from "../../platform/firmware.ts";
import { placeMemory } from "../placement.ts";
import { decode, encode, Message } from "./messages.ts";

const MAX_SETUP_BYTES = 2 ** 29;

export interface Assignment {
  readonly run: RunSetup;
  readonly cores: readonly ComponentSetup[];
  /** Whether every party is likely to have a processor of its own. */
  readonly spin: boolean;
}

/** An assignment with no memory in it. A buffer's size stands in its place. */
interface Description extends Assignment {
  readonly release: string;
}

/** Two releases may count cycles differently, so they must not share a run. */
function release(): string {
  return createRequire(import.meta.url)("@tandemsim/machine/package.json").version;
}

/** Another host may have another version of a component at the same path. One that it lacks fails only if it is needed. */
function checkModules({ modules = [] }: RunSetup): void {
  for (const { path, record } of modules) {
    if (record.version === undefined || !existsSync(path)) continue;
    const own = originOf(path, parse(path).root);
    if (own.name !== record.name || own.version !== record.version)
      throw new SimulationError(`the run has ${showOrigin(record)}, and ${path} here is of ${showOrigin(own)}`);
  }
}

function mapBuffers(run: RunSetup, map: (buffer: never) => unknown): RunSetup {
  const { interconnect, watch } = run;
  const mapped = <Key extends string>(holder: Record<Key, SharedArrayBuffer>, ...keys: Key[]): object =>
    Object.fromEntries(keys.map((key) => [key, map(holder[key] as never)]));
  return {
    ...run,
    interconnect: interconnect && { ...interconnect, ...mapped(interconnect, "exchange", "crossings", "arbiter") },
    watch: watch && { ...watch, ...mapped(watch, "buffer") },
  };
}

function firmwareOf(cores: readonly ComponentSetup[]): Map<string, Uint8Array> {
  return new Map(cores.flatMap((core) => (core.kind === "core" ? [[core.firmware, core.image]] : [])));
}

export async function sendAssignment(link: Link, { run, cores, spin }: Assignment): Promise<void> {
  const description = {
    release: release(),
    spin,
    run: {
      ...mapBuffers(run, (buffer: SharedArrayBuffer) => buffer.byteLength),
      shared: run.shared.map((region) => ({ ...region, memory: undefined })),
      placements: undefined,
      monitor: run.monitor && { ...run.monitor, memory: undefined },
      features: { ...run.features, directory: undefined, scratch: undefined },
    },
    cores: cores.map((core) => ({ ...core, placement: undefined, image: undefined })),
  };
  await link.sendBlob(Message.Setup, encode(description));
  for (const image of firmwareOf(cores).values()) await link.sendBlob(Message.Image, image);
}

/** Its shared state is all zeroes, until changes arrive. */
export async function receiveAssignment(link: Link): Promise<Assignment> {
  const description = decode<Description>(link, await link.receiveBlob(Message.Setup, MAX_SETUP_BYTES));
  if (description.release !== release()) {
    throw new SimulationError(`the run is on version ${description.release} of Tandemsim, and this is ${release()}`);
  }
  const { run, cores, spin } = description;
  checkModules(run);
  const images = firmwareOf(cores);
  for (const file of images.keys()) images.set(file, await link.receiveBlob(Message.Image, MAX_IMAGE_MIB * 2 ** 20));
  const { placements, monitor } = placeMemory(
    run.shared,
    cores.flatMap((core) => (core.kind === "core" ? core.footprint : [])),
    run.monitor?.cores ?? 0,
    undefined,
  );
  const shared = run.shared.map((region) => ({ ...region, ...placements.shift() }));
  return {
    spin,
    run: {
      ...mapBuffers(run, (size: number) => new SharedArrayBuffer(size)),
      shared,
      monitor,
      // Whatever the run says, a guest here opens no file of this host.
      features: { ...run.features, directory: undefined, scratch: undefined, hasRemoteFiles: true },
    },
    cores: cores.map((core) => {
      if (core.kind !== "core") return core;
      return { ...core, image: images.get(core.firmware), placement: placements.shift() } as ComponentSetup;
    }),
  };
}
