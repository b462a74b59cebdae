import { accessSync, constants, existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { cannotWrite, UsageError } from "./errors.ts";

/** Fails before a long run, not after it, if the result could not be stored or would replace one of the inputs. */
export function checkResultFile(file: string, inputs: readonly string[]): void {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw new UsageError(`${file}: cannot be written: it is a folder`);
    if (stats !== undefined && !stats.isFile()) return;
    if (stats !== undefined && inputs.some((input) => realpathSync(input) === realpathSync(file))) {
      throw new UsageError(`${file}: the result would overwrite an input of the run`);
    }
    accessSync(dirname(resolve(file)), constants.W_OK);
  } catch (error) {
    throw error instanceof UsageError ? error : cannotWrite(file, error);
  }
}

/** Writes JSON so that a reader finds the old file or the whole new one. A device or pipe is simply written to. */
export function writeResultFile(file: string, result: unknown): void {
  const text = `${JSON.stringify(result, null, 2)}\n`;
  let temporary: string | undefined;
  try {
    if (existsSync(file) && !statSync(file).isFile()) {
      writeFileSync(file, text);
      return;
    }
    const target = existsSync(file) ? realpathSync(file) : file;
    temporary = `${target}.${process.pid}.tmp`;
    writeFileSync(temporary, text);
    renameSync(temporary, target);
  } catch (error) {
    if (temporary !== undefined) rmSync(temporary, { force: true });
    throw cannotWrite(file, error);
  }
}
