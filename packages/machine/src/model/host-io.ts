import type { FileReply, FileRequest } from "@tandemsim/cpu";
import type { Watch } from "./watch.ts";

/** `stdout`, `stderr`, `warning` for whole lines, the absolute path of a file that a device writes, or its socket. */
export type Destination = string;

export interface InputRequest {
  readonly maxLength: number;
  /** Whether the asker can go on without an answer, as a UART can. */
  readonly canDoWithout: boolean;
  /** Whether it takes keys as they are pressed, as a UART does, and not lines that a terminal has edited. */
  readonly isKey?: boolean;
  /** The `stream` of the socket to read, in place of standard input. */
  readonly socket?: string;
}

/** Bytes, none at the end of input, or undefined if input is live and has nothing yet. */
export type InputAnswer = Uint8Array | undefined;

/** Only a simulator on another host has to ask for its files. */
export type Question = InputRequest | FileRequest;
export type Answer = FileReply;

/** The console and files, as the components of one thread see them. Only the one whose turn it is may use it. */
export class HostIo {
  private question: Question | undefined;
  private answer: Answer | undefined;

  constructor(
    private readonly send: (destination: Destination, bytes: Uint8Array) => void,
    private readonly watch: Watch | undefined,
  ) {}

  /** The moment at which output or an exit has stopped the run, or infinity. */
  get stoppedAt(): number {
    return this.watch?.stoppedAt ?? Number.POSITIVE_INFINITY;
  }

  write(destination: Destination, bytes: Uint8Array, moment: number): void {
    this.send(destination, bytes);
    if (destination === "stdout" || destination === "stderr") this.watch?.feed(destination, bytes, moment);
  }

  /** Stops the run, because a core has exited. */
  stop(moment: number): void {
    this.watch?.noteExit(moment);
  }

  /** Whether a component has asked for something, and waits. */
  get hasQuestion(): boolean {
    return this.question !== undefined;
  }

  /** Whether the run's own steps give the guests' input, and whether they have typed any that is still unread. */
  get isScripted(): boolean {
    return this.watch?.ownsInput === true;
  }

  get hasTypedInput(): boolean {
    return this.watch?.hasInput === true;
  }

  /** If the run's steps have nothing for a guest that can only wait, that stops the run. */
  read(request: InputRequest, moment: number): { bytes?: InputAnswer } | undefined {
    const { watch } = this;
    if (!watch?.ownsInput || request.socket !== undefined) return this.ask(request);
    const bytes = watch.takeInput(request.maxLength);
    // A serial line has no end of input.
    if (bytes !== undefined && (bytes.length > 0 || !request.isKey)) return { bytes };
    if (!request.canDoWithout) watch.noteStarvation(moment);
    return { bytes: request.isKey ? undefined : new Uint8Array(0) };
  }

  useFile(request: FileRequest): FileReply | undefined {
    return this.ask(request);
  }

  takeQuestion(): Question | undefined {
    const { question } = this;
    this.question = undefined;
    return question;
  }

  supply(answer: Answer): void {
    this.answer = answer;
  }

  /** Undefined the first time. The asker then waits, and since it keeps the turn, the answer cannot go to another. */
  private ask(question: Question): Answer | undefined {
    const { answer } = this;
    this.answer = undefined;
    if (answer === undefined) this.question = question;
    return answer;
  }
}
