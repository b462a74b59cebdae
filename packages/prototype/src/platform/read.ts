import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { SourceDocument } from "./document.ts";
import {
  type CoreSpec,
  DEFAULT_CLOCK_HZ,
  DEFAULT_INTERRUPT_PERIOD,
  findProblem,
  MAX_CORES,
  type Path,
  type Platform,
} from "./platform.ts";
import { type PlatformFile, platformFile } from "./schema.ts";

const VERSION = 1;
const DEFAULT_RAM_SIZE = 16 * 1024 * 1024;

/** Turns the text of a platform file into a checked platform. `file` is for messages and relative paths. */
export function readPlatform(text: string, file: string): Platform {
  const document = new SourceDocument(text, file);
  checkVersion(document);
  const model = checkShape(document);
  const { cores, entryOfCore } = expandCores(model, document, dirname(file));
  const platform: Platform = {
    source: file,
    clockHz: model.clock ?? DEFAULT_CLOCK_HZ,
    cores,
    shared: (model.shared ?? []).map(({ name, base, size, latency = 0 }) => ({ name, base, size, latency })),
    interruptPeriod: model.interrupts?.period ?? DEFAULT_INTERRUPT_PERIOD,
  };

  const problem = findProblem(platform);
  if (problem) {
    const [key, index, ...rest] = problem.path;
    const path = key === "cores" && typeof index === "number" ? [key, entryOfCore[index], ...rest] : problem.path;
    throw document.error(path, problem.message);
  }
  // Last, so that what is wrong with the file itself shows before the firmware has been built.
  for (const [index, entry] of model.cores.entries()) {
    const cause = firmwareProblem(entry.firmware, cores[entryOfCore.indexOf(index)].firmware);
    if (cause) throw document.error(["cores", index, "firmware"], cause);
  }
  return platform;
}

/** Comes first: in a newer file, unknown keys are to be expected and would be the wrong thing to report. */
function checkVersion(document: SourceDocument): void {
  const version = document.peek("version");
  if (!version) {
    const root = document.value();
    const isMapping = typeof root === "object" && root !== null && !Array.isArray(root);
    const cause = isMapping ? '"version" is missing' : "neither an ELF file nor a platform file";
    throw document.error([], `${cause}; a platform file starts with "version: ${VERSION}"`);
  }
  const number = Number(/^v?(\d+(?:\.\d+)?)(?:\.0)?$/i.exec(version.text.trim())?.[1]);
  if (number === VERSION) return;
  const message =
    number > VERSION
      ? `version ${version.text} is newer than this Tandemsim, which reads version ${VERSION}; update Tandemsim`
      : `version must be ${VERSION}, not "${version.text}"`;
  throw document.errorAt(version.offset, message);
}

function checkShape(document: SourceDocument): PlatformFile {
  const result = platformFile.safeParse(document.value());
  if (result.success) return result.data;
  // A misspelt key also leaves the right one missing. The misspelling is the cause.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code !== "unrecognized_keys") throw document.error(issue.path, `${showPath(issue.path)} ${issue.message}`);
  const key = document.keyAt([...issue.path, issue.keys[0]]);
  const within = issue.path.length > 0 ? ` in ${showPath(issue.path)}` : "";
  throw document.errorAt(key.offset, `unknown key "${key.text}"${within}; ${issue.message}`);
}

function showPath(path: Path): string {
  return path
    .map((step, index) => (typeof step === "number" ? `[${step}]` : `${index ? "." : ""}${String(step)}`))
    .join("");
}

/** `entryOfCore` gives, for each core, the index of the file's entry that made it. */
function expandCores(
  model: PlatformFile,
  document: SourceDocument,
  folder: string,
): { cores: CoreSpec[]; entryOfCore: number[] } {
  const cores: CoreSpec[] = [];
  const entryOfCore: number[] = [];
  for (const [index, entry] of model.cores.entries()) {
    const count = entry.count ?? 1;
    const place = ["cores", index, "count"];
    if (count < 1) throw document.error(place, `${showPath(place)} must be at least 1`);
    if (cores.length + count > MAX_CORES) {
      throw document.error(place, `this makes ${cores.length + count} cores; a platform may have at most ${MAX_CORES}`);
    }
    const firmware = resolveFirmware(folder, entry.firmware);
    for (let copy = 0; copy < count; copy++) {
      entryOfCore.push(index);
      cores.push({
        name: entry.count === undefined ? entry.name : `${entry.name}${copy}`,
        firmware,
        args: [...(entry.args ?? [])],
        ram: { base: entry.ram?.base ?? 0, size: entry.ram?.size ?? DEFAULT_RAM_SIZE },
        timing: entry.timing ?? "arm926",
      });
    }
  }
  return { cores, entryOfCore };
}

/** A backslash is a Windows separator, unless a file really has it in its name. */
function resolveFirmware(folder: string, typed: string): string {
  const literal = resolve(folder, typed);
  return existsSync(literal) ? literal : resolve(folder, typed.replaceAll("\\", "/"));
}

function firmwareProblem(typed: string, path: string): string | undefined {
  if (existsSync(path)) return statSync(path).isFile() ? undefined : `the firmware "${typed}" is not a regular file`;
  // Between double quotes, the `\a` of "build\app.elf" is a control character.
  const hint = /\p{Cc}/u.test(typed) ? "put a path with backslashes in single quotes" : `looked for ${path}`;
  return `firmware file not found: ${JSON.stringify(typed)} (${hint})`;
}
