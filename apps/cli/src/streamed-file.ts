import { closeSync, lstatSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { cannotWrite } from "./errors.ts";
import { writeWhole } from "./result-file.ts";

const BATCH_LENGTH = 1 << 16;

/** As `writeWhole`, for a text too long to hold. Only what goes to a link, a pipe or a device is gathered first. */
export function writeStreamed(file: string, pieces: Iterable<string>): void {
  if (lstatSync(file, { bigint: true, throwIfNoEntry: false })?.isFile() === false) {
    writeWhole(file, [...pieces].join(""));
    return;
  }
  const temporary = `${file}.${process.pid}.tmp`;
  try {
    const descriptor = openSync(temporary, "w");
    try {
      let batch = "";
      for (const piece of pieces) {
        batch += piece;
        if (batch.length < BATCH_LENGTH) continue;
        writeFileSync(descriptor, batch);
        batch = "";
      }
      writeFileSync(descriptor, batch);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, file);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw cannotWrite(file, error);
  }
}
