// Writes a record of each built package's public interface to api/, marks new exports there, and writes the reference.
// With --check, it only compares api/ with what it would write.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { execute, type Package, publishedPackages, ROOT, readManifest } from "../release/workspace.ts";
import { Declarations } from "./declarations.ts";
import { libraryRecord } from "./library-record.ts";
import { referencePage } from "./reference.ts";
import { MARKS_FILE, type Marks, readMarks, reviewMarks } from "./stability.ts";

const RECORDS = join(ROOT, "api");
const REFERENCE = "dist/reference";

const packages = publishedPackages();
const declarations = new Declarations(packages.flatMap(({ entries }) => entries));

/** A command's interface is its help, and that of each command under it. */
function commandRecord(main: string, words: string[] = []): string {
  const help = execute(ROOT, process.execPath, main, ...words, "--help");
  const commands = /^Commands:\n((?: .*\n)*)/m.exec(help)?.[1].match(/(?<=^ {2})(?!help\b)[\w-]+/gm) ?? [];
  return [help, ...commands.map((name) => commandRecord(main, [...words, name]))].join("\n");
}

function recordOf({ folder, isLibrary, entries }: Package): string {
  if (!isLibrary) return commandRecord(join(ROOT, folder, "dist/main.js"));
  const paths = Object.keys(readManifest(join(ROOT, folder)).exports);
  return `// Entries: ${paths.join(" ")}\n\n${entries.map((entry) => libraryRecord(declarations, entry)).join("\n")}`;
}

function committed(file: string): string | undefined {
  return existsSync(join(RECORDS, file)) ? readFileSync(join(RECORDS, file), "utf8") : undefined;
}

function writeReference(marks: Marks): void {
  rmSync(join(ROOT, REFERENCE), { recursive: true, force: true });
  mkdirSync(join(ROOT, REFERENCE), { recursive: true });
  for (const { folder, name, entries } of packages.filter(({ isLibrary }) => isLibrary)) {
    writeFileSync(join(ROOT, REFERENCE, `${basename(folder)}.md`), referencePage(name, entries, declarations, marks));
  }
  console.log(`The reference is in ${REFERENCE}.`);
}

function main(): void {
  const { values } = parseArgs({ options: { check: { type: "boolean" } } });
  const { marks, problems } = reviewMarks(declarations, readMarks());
  if (problems.length > 0) throw new Error(problems.map((problem) => `${MARKS_FILE}: ${problem}`).join("\n"));

  const records = new Map(packages.map((each) => [`${basename(each.folder)}.txt`, recordOf(each)]));
  records.set(basename(MARKS_FILE), `${JSON.stringify(marks, null, 2)}\n`);
  const files = new Set([...records.keys(), ...readdirSync(RECORDS)]);
  const stale = [...files].filter((file) => committed(file) !== records.get(file));

  for (const file of stale) {
    const record = records.get(file);
    if (values.check) console.error(`api/${file}: the public API has changed; run \`npm run api\` and add a changeset`);
    else if (record === undefined) rmSync(join(RECORDS, file));
    else writeFileSync(join(RECORDS, file), record);
  }
  if (stale.length === 0) console.log("The public APIs match their records, and every export is marked.");
  else if (values.check) process.exitCode = 1;
  else console.log(`Updated in api/: ${stale.join(", ")}`);
  if (!values.check) writeReference(marks);
}

try {
  main();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
