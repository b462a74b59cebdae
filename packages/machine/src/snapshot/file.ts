// A snapshot file is a line with its version, and then a gzip stream of a line of JSON and the bytes of RAM.
import { constants } from "node:buffer";
import { gunzipSync, gzipSync } from "node:zlib";
import type { FileRecord } from "@tandemsim/cpu";
import { SimulationError } from "../model/errors.ts";
import { fromText, toText } from "../model/json.ts";
import { type Extent, readInput } from "../model/setup.ts";
import type { RunState } from "../observe/state.ts";
import type { SavedComponentRecord } from "./components.ts";
import type { Part } from "./identity.ts";
import { fromVersion1, SNAPSHOT } from "./schema.ts";

export interface Snapshot extends RunState {
  /** All before this tick has happened, and nothing in it. */
  readonly tick: number;
  /** The seed of a run whose timing was varied. */
  readonly vary?: number;
  readonly platform: readonly Part[];
  /** The users' components, if the platform has any. */
  readonly modules?: readonly SavedComponentRecord[];
  readonly files: readonly FileRecord[];
  /** For each shared region and then each core. The rest is zero. */
  readonly ram: readonly (readonly Extent[])[];
}

const MAGIC = "tandemsim snapshot ";
const VERSION = 2;
/** What Node reads in one piece. */
const MAX_FILE_MIB = 2047;
const MAX_CONTENTS = Math.min(constants.MAX_LENGTH, 2 ** 32 - 1);

export function encodeSnapshot(snapshot: Snapshot): Uint8Array {
  const ram = snapshot.ram.map((extents) => extents.map(({ address, bytes }) => ({ address, length: bytes.length })));
  // The schema leaves out whatever is no part of the format.
  const fields = Buffer.from(`${toText(SNAPSHOT.parse({ ...snapshot, ram }))}\n`);
  const contents = [fields, ...snapshot.ram.flat().map(({ bytes }) => bytes)];
  const length = contents.reduce((sum, part) => sum + part.length, 0);
  const packed = length <= MAX_CONTENTS ? gzipSync(Buffer.concat(contents), { level: 1 }) : undefined;
  if (packed === undefined || packed.length >= MAX_FILE_MIB * 2 ** 20) {
    throw new SimulationError(`${Math.ceil(length / 2 ** 20)} MiB of written RAM is too much for a snapshot`);
  }
  return Buffer.concat([Buffer.from(`${MAGIC}${VERSION}\n`), packed]);
}

/** Throws a plain error that says what is wrong. */
function decodeContents(contents: Buffer, version: number): Snapshot {
  let at = contents.indexOf("\n") + 1;
  const fields = fromText(contents.toString("utf8", 0, at));
  const { data, error } = SNAPSHOT.safeParse(version === 1 ? fromVersion1(fields) : fields);
  if (error !== undefined) throw new Error(`the field ${error.issues[0].path.join(".")} is missing or wrong`);
  const take = ({ address, length }: { address: number; length: number }): Extent => {
    at += length;
    // A copy, since a view would take the whole file along to a worker.
    return { address, bytes: new Uint8Array(contents.subarray(at - length, at)) };
  };
  const ram = data.ram.map((extents) => extents.map(take));
  if (at !== contents.length) throw new Error("its RAM is not as long as it says");
  return { ...data, ram };
}

export function readSnapshot(file: string): Snapshot {
  const bytes = readInput(file, MAX_FILE_MIB);
  const start = Buffer.from(bytes.subarray(0, 64)).toString("latin1");
  const [line, version] = new RegExp(`^${MAGIC}(\\d+)\n`).exec(start) ?? [];
  const refuse = (reason: string): never => {
    throw new SimulationError(`${file}: ${reason}`);
  };
  if (line === undefined) {
    return refuse(MAGIC.startsWith(start.replace(/\d+$/, "")) ? "the snapshot is truncated" : "this is not a snapshot");
  }
  if (!(Number(version) >= 1 && Number(version) <= VERSION))
    refuse(`the snapshot has version ${version}, and this release reads 1 to ${VERSION}`);
  try {
    return decodeContents(gunzipSync(bytes.subarray(line.length), { maxOutputLength: MAX_CONTENTS }), Number(version));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return refuse(code === "Z_BUF_ERROR" ? "the snapshot is truncated" : `the snapshot is damaged: ${message}`);
  }
}
