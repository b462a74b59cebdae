import { closeSync, openSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { KernelError } from "../errors.ts";

/** Takes the text of a dump, a piece at a time. */
export interface VcdSink {
  write(text: string): void;
  close?(): void;
}

/** Writes beside the file and renames at the end, so that an old dump is replaced only by a whole one. */
export class FileSink implements VcdSink {
  /** Undefined for a pipe or a device, which is written directly. */
  private partial: string | undefined;
  private descriptor: number | undefined;

  constructor(private readonly file: string) {
    this.attempt(() => {
      // A plain stat of a pipe would stop Node's module loader from following symbolic links.
      const isSpecial = statSync(file, { bigint: true, throwIfNoEntry: false })?.isFile() === false;
      this.descriptor = openSync(isSpecial ? file : `${file}.partial`, "w");
      this.partial = isSpecial ? undefined : `${file}.partial`;
    });
  }

  write(text: string): void {
    const { descriptor } = this;
    if (descriptor !== undefined) this.attempt(() => writeFileSync(descriptor, text));
  }

  close(): void {
    const { descriptor, partial } = this;
    if (descriptor === undefined) return;
    this.descriptor = undefined;
    this.attempt(() => {
      closeSync(descriptor);
      if (partial !== undefined) renameSync(partial, this.file);
    });
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (this.descriptor !== undefined) closeSync(this.descriptor);
      this.descriptor = undefined;
      if (this.partial !== undefined) rmSync(this.partial, { force: true });
      throw new KernelError(`${this.file}: cannot be written (${(error as NodeJS.ErrnoException).code})`, {
        cause: error,
      });
    }
  }
}
