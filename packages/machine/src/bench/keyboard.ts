import type { InputAnswer, InputRequest } from "../model/host-io.ts";

const NEWLINE = 0x0a;

/** What a bench has typed, and no guest has read yet. */
export class Keyboard {
  hasEnded = false;
  private typed: Buffer = Buffer.alloc(0);

  type(text: string | Uint8Array): void {
    this.typed = Buffer.concat([this.typed, Buffer.from(text)]);
  }

  /** Semihosting cannot go on without an answer, as a UART can. */
  starves({ isKey }: InputRequest): boolean {
    return !isKey && this.typed.length === 0 && !this.hasEnded;
  }

  /** Up to the end of a line. */
  read({ maxLength }: InputRequest): InputAnswer {
    if (this.typed.length === 0 && !this.hasEnded) return undefined;
    const rest = this.typed.subarray(0, maxLength);
    const bytes = new Uint8Array(rest.subarray(0, rest.indexOf(NEWLINE) + 1 || rest.length));
    this.typed = this.typed.subarray(bytes.length);
    return bytes;
  }
}
