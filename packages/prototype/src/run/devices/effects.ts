import type { ByteSource, DeviceHost } from "@tandemsim/devices";
import type { Outside } from "../outside.ts";
import { readInput } from "../setup.ts";

export const MAX_INPUT_MIB = 64;

/** Returns false if it needs input that is not there yet. */
type Effect = (outside: Outside, moment: number) => boolean;

/** What devices have asked of the world outside. It is kept until their component's turn, so that it happens in order. */
export class Effects implements DeviceHost {
  exitCode: number | undefined;
  private readonly queue: Effect[] = [];

  constructor(
    private readonly canExit: boolean,
    private readonly inputs: Readonly<Record<string, Uint8Array>>,
  ) {}

  get isEmpty(): boolean {
    return this.queue.length === 0;
  }

  discard(): void {
    this.queue.length = 0;
  }

  openOutput(target: string): (bytes: Uint8Array) => void {
    if (target === "none") return () => {};
    return (bytes) => {
      const copy = new Uint8Array(bytes);
      this.queue.push((outside, moment) => {
        outside.write(target === "console" ? "stdout" : target, copy, moment);
        return true;
      });
    };
  }

  openInput(source: string): ByteSource | undefined {
    if (source === "none") return undefined;
    // From standard input, one byte at a time: how the host cuts up the stream then makes no difference.
    let next = (outside: Outside): ReturnType<Outside["read"]> => outside.read({ maxLength: 1, canDoWithout: true });
    if (source !== "stdin") {
      const contents = [this.inputs[source] ?? readInput(source, MAX_INPUT_MIB)];
      next = () => ({ bytes: contents.pop() ?? new Uint8Array(0) });
    }
    return {
      read: (deliver) => {
        this.queue.push((outside) => {
          const answer = next(outside);
          if (answer !== undefined) deliver(answer.bytes);
          return answer !== undefined;
        });
      },
    };
  }

  warn(message: string): void {
    this.openOutput("warning")(Buffer.from(`${message}\n`));
  }

  exit(code: number): void {
    if (!this.canExit) throw new Error("only a device that is private to a core can end that core's run");
    this.queue.push(() => {
      this.exitCode ??= code | 0;
      return true;
    });
  }

  /** Returns false if it has to be called again once there is input. Nothing follows output that stops the run. */
  carryOut(outside: Outside, moment: number): boolean {
    let done = 0;
    while (done < this.queue.length && (outside.stoppedAt <= moment || this.queue[done](outside, moment))) done++;
    this.queue.splice(0, done);
    return this.isEmpty;
  }
}
