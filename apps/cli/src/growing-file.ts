import { closeSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { cannotWrite } from "./errors.ts";
import { streamOf } from "./result-file.ts";

/** These names may stand for a file that the shell has opened, which must keep what is in it. */
const STREAM_NAME = /^\/(dev\/(stdout|stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

/** A result that grows as a run goes, and appears whole when it is closed. A device or pipe is written directly. */
export class GrowingFile {
  private descriptor: number | undefined;
  private isBorrowed = false;
  private names: { temporary: string; target: string } | undefined;

  constructor(private readonly file: string) {}

  /** Nothing is touched before the first call, so a run that never starts leaves the last one's file. */
  readonly write = (text: string): void => {
    this.attempt(() => {
      this.descriptor ??= this.open();
      writeFileSync(this.descriptor, text);
    });
  };

  /** Without `isWhole`, the file stays as it was. */
  close(isWhole: boolean): void {
    const { descriptor, names } = this;
    if (descriptor === undefined || this.isBorrowed) return;
    this.descriptor = undefined;
    try {
      this.attempt(() => {
        closeSync(descriptor);
        if (names && isWhole) renameSync(names.temporary, names.target);
      });
    } finally {
      if (names) rmSync(names.temporary, { force: true });
    }
  }

  private open(): number {
    const { file } = this;
    const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    // A second descriptor would have a position of its own, and the two would write over each other.
    const stream = stats?.isFile() ? streamOf(file) : undefined;
    this.isBorrowed = stream !== undefined;
    if (stream !== undefined) return stream.fd;
    if (stats?.isFile() === false || STREAM_NAME.test(resolve(file))) return openSync(file, "a");
    const target = stats === undefined ? file : realpathSync(file);
    this.names = { temporary: `${target}.${process.pid}.tmp`, target };
    return openSync(this.names.temporary, "w");
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      throw cannotWrite(this.file, error);
    }
  }
}
