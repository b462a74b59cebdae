import { abridge, ElfError, PlatformError, SimulationError } from "@tandemsim/prototype";

export const enum ExitStatus {
  /** The console showed a text to fail on, or lacked an expected one, or a check has found something. */
  WrongOutput = 1,
  Limit = 124,
  Failure = 125,
  /** Plus the number of the signal, as a shell reports it. */
  Signal = 128,
}

/** A mistake in how the command was called. */
export class UsageError extends Error {}

const FILE_FAILURES: Record<string, string> = {
  ENOENT: "its folder does not exist",
  ENOTDIR: "a part of its path is not a folder",
  EISDIR: "it is a folder",
  EEXIST: "a file is in the way",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "it would pass the limit on a file's size",
};

export function cannotWrite(file: string, error: unknown): UsageError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new UsageError(`${file}: cannot be written: ${FILE_FAILURES[code] ?? message}`);
}

/** What to tell the user. Only TANDEMSIM_DEBUG brings a stack trace. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (process.env.TANDEMSIM_DEBUG) return error.stack ?? error.message;
  const isExpected = [UsageError, PlatformError, ElfError, SimulationError].some((kind) => error instanceof kind);
  const message = abridge(error.message);
  return isExpected ? message : `internal error: ${message} (set TANDEMSIM_DEBUG=1 to see where)`;
}
