import type { Watch } from "./watch.ts";

/** `stdout`, `stderr`, `warning` for whole lines, or the absolute path of a file that a device writes. */
export type Destination = string;

export interface InputRequest {
  readonly maxLength: number;
  /** Whether the asker can go on without an answer, as a UART can. */
  readonly canDoWithout: boolean;
}

/** Bytes, none at the end of input, or undefined if input is live and has nothing yet. */
export type InputAnswer = Uint8Array | undefined;

/** The world outside the model, as the components of one thread see it. Only the one whose turn it is may use it. */
export class Outside {
  /** What a component that has returned `waiting` has asked for. */
  request: InputRequest = { maxLength: 0, canDoWithout: false };
  private answer: { bytes: InputAnswer } | undefined;

  constructor(
    private readonly send: (destination: Destination, bytes: Uint8Array) => void,
    private readonly watch: Watch | undefined,
  ) {}

  /** The moment at which output has stopped the run, or infinity. */
  get stoppedAt(): number {
    return this.watch?.stoppedAt ?? Number.POSITIVE_INFINITY;
  }

  write(destination: Destination, bytes: Uint8Array, moment: number): void {
    this.send(destination, bytes);
    if (destination === "stdout" || destination === "stderr") this.watch?.feed(destination, bytes, moment);
  }

  /** Undefined the first time. The asker then waits, and since it keeps the turn, the answer cannot go to another. */
  read(request: InputRequest): { bytes: InputAnswer } | undefined {
    const { answer } = this;
    this.answer = undefined;
    this.request = request;
    return answer;
  }

  supply(bytes: InputAnswer): void {
    this.answer = { bytes };
  }
}
