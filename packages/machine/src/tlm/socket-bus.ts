import { type AccessSize, type Bus, hex, RETRY } from "@tandemsim/cpu";
import { type InitiatorSocket, Payload, type Thread } from "@tandemsim/kernel";

interface Access {
  readonly address: number;
  readonly size: AccessSize;
  /** Undefined for a read. */
  readonly written: number | undefined;
}

/** What was read, or undefined if the access failed. */
type Answer = number | undefined;

/**
 * A core's bus callbacks, on a socket. A callback cannot wait, so it abandons the instruction and leaves its access to
 * `transport`. The instruction then runs again, and gets the answers that it has had so far.
 */
export class SocketBus implements Bus {
  /** False while the loader, semihosting or the user reads and writes, which goes by debug transport. */
  isGuest = false;

  private readonly answered: (Access & { readonly answer: Answer })[] = [];
  private replayed = 0;
  private wanted: Access | undefined;

  constructor(
    private readonly socket: InitiatorSocket,
    private readonly noteEndlessLoop: () => void,
  ) {}

  /** Whether the last attempt has stopped at an access that has no answer. */
  get hasRequest(): boolean {
    return this.wanted !== undefined;
  }

  /** Whether the present instruction has had any answer. */
  get isUsed(): boolean {
    return this.answered.length > 0;
  }

  read(address: number, size: AccessSize): Answer | typeof RETRY {
    return this.access({ address, size, written: undefined });
  }

  write(address: number, size: AccessSize, value: number): boolean | typeof RETRY {
    const answer = this.access({ address, size, written: value });
    return answer === RETRY ? RETRY : answer !== undefined;
  }

  peek(address: number): Answer {
    return this.debug({ address, size: 4, written: undefined });
  }

  onEndlessLoop(): boolean {
    this.noteEndlessLoop();
    return false;
  }

  /** Runs the core, which replays the answers of the present instruction from the first. */
  attempt<T>(run: () => T): T {
    this.replayed = 0;
    this.wanted = undefined;
    this.isGuest = true;
    try {
      return run();
    } finally {
      this.isGuest = false;
    }
  }

  endInstruction(): void {
    this.answered.length = 0;
  }

  /** Makes the access at which the last attempt has stopped. Returns the delay that the target has annotated. */
  *transport(): Thread<number> {
    const access = this.wanted as Access;
    const payload = payloadOf(access);
    const delay = yield* this.socket.transport(payload);
    const label = `the ${payload.command} of ${hex(access.address)}`;
    if (!(Number.isSafeInteger(delay) && delay >= 0))
      throw new RangeError(`the target of ${label} must return a whole number of ticks as its delay, not ${delay}`);
    if (payload.response === "incomplete") throw new Error(`the target of ${label} has set no response`);
    this.answered.push({ ...access, answer: payload.ok ? valueIn(payload) : undefined });
    return delay;
  }

  private debug(access: Access): Answer {
    const payload = payloadOf(access);
    return this.socket.debug(payload) === access.size ? valueIn(payload) : undefined;
  }

  private access(access: Access): Answer | typeof RETRY {
    if (!this.isGuest) return this.debug(access);
    const known = this.answered[this.replayed++];
    if (known === undefined) {
      this.wanted ??= access;
      return RETRY;
    }
    if (known.address === access.address && known.size === access.size && known.written === access.written)
      return known.answer;
    const cause = `its access to ${hex(known.address)} has become another, to ${hex(access.address)}`;
    throw new Error(`the core has changed while an instruction waited for its target: ${cause}`);
  }
}

/** Each access has a payload of its own, since a target may keep it, or add extensions. */
function payloadOf({ address, size, written }: Access): Payload {
  const payload = new Payload(size).prepare(written === undefined ? "read" : "write", address);
  for (let byte = 0; byte < size; byte++) payload.data[byte] = (written ?? 0) >>> (8 * byte);
  return payload;
}

function valueIn({ data }: Payload): number {
  return data.reduceRight((high, byte) => 256 * high + byte, 0);
}
