import { fstatSync, statSync, writeSync } from "node:fs";
import { devNull } from "node:os";
import { isatty } from "node:tty";

/** Any pipe takes this many bytes without a reader. */
const DIRECT_BYTES = 4096;

/** As `isatty`, which is loaded only if the answer may be yes. The stats are bigints for the reason in result-file.ts. */
export function isTerminal(descriptor: number): boolean {
  if (process.platform === "win32") return isatty(descriptor);
  const stats = fstatSync(descriptor, { bigint: true });
  const nullDevice = statSync(devNull, { bigint: true, throwIfNoEntry: false });
  return stats.isCharacterDevice() && stats.rdev !== nullDevice?.rdev && isatty(descriptor);
}

/**
 * Standard output or standard error. Node's stream for one takes milliseconds to load, so the first few bytes to a pipe
 * or a file go straight to the descriptor.
 */
export class StandardStream {
  readonly isTerminal: boolean;
  private directBytesLeft: number;
  private stream: NodeJS.WriteStream | undefined;
  private readonly listeners: ((error: NodeJS.ErrnoException) => void)[] = [];

  constructor(private readonly descriptor: 1 | 2) {
    this.isTerminal = isTerminal(descriptor);
    this.directBytesLeft = this.isTerminal || process.platform === "win32" ? 0 : DIRECT_BYTES;
  }

  /** From now on all goes through Node's stream, which others may then use too. */
  open(): NodeJS.WriteStream {
    this.stream ??= (this.descriptor === 1 ? process.stdout : process.stderr).on("error", (error) => {
      for (const listener of this.listeners) listener(error);
    });
    return this.stream;
  }

  /** An error that nobody listens for is dropped. */
  onError(listener: (error: NodeJS.ErrnoException) => void): void {
    this.listeners.push(listener);
  }

  write(data: string | Uint8Array): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    const written = this.stream === undefined && bytes.length <= this.directBytesLeft ? this.writeDirectly(bytes) : 0;
    this.directBytesLeft -= written;
    if (written < bytes.length) this.open().write(bytes.subarray(written));
  }

  /** Resolves once all that has been written is out of this process. */
  flush(): Promise<unknown> {
    return new Promise((resolve) => this.stream?.write("", resolve) ?? resolve(undefined));
  }

  private writeDirectly(bytes: Uint8Array): number {
    try {
      return writeSync(this.descriptor, bytes);
    } catch {
      // The stream then waits, or meets the same error and reports it.
      return 0;
    }
  }
}
