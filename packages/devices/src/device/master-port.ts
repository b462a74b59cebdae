import { InitiatorSocket, type Module, type Payload, type Thread } from "@tandemsim/kernel";

/** A burst that has begun and not ended. */
export interface Burst {
  readonly isRead: boolean;
  readonly address: number;
  readonly data: Uint8Array;
  readonly start: number;
  /** Undefined until the target has answered. From then on the burst is only using up its time. */
  ok: boolean | undefined;
}

/** A device's way onto the bus. What a burst has done is in a record and not in its generator, so it can be saved. */
export class MasterPort {
  readonly socket: InitiatorSocket;
  /** One for each thread that is in a burst, in no order. A set would have to hash each new one. */
  readonly bursts: Burst[] = [];
  /** A restored burst, which the next transfer takes up where it was. */
  resumed: Burst | undefined = undefined;

  constructor(
    private readonly device: Module,
    private readonly cycle: number,
  ) {
    this.socket = new InitiatorSocket(device, "master");
  }

  *transfer(payload: Payload): Thread<boolean> {
    const { device, bursts } = this;
    const burst = this.begin(payload);
    bursts.push(burst);
    try {
      let delay = 0;
      if (burst.ok === undefined) {
        delay = yield* this.socket.transport(payload);
        burst.ok = payload.ok;
      }
      // Even on a bus with no latency a burst takes time, so that a master cannot stop the clock.
      yield Math.max(delay, burst.start + this.cycle - device.now);
      return burst.ok;
    } finally {
      bursts[bursts.indexOf(burst)] = bursts[bursts.length - 1];
      bursts.pop();
    }
  }

  private begin({ command, address, data }: Payload): Burst {
    const { resumed } = this;
    const isRead = command === "read";
    if (resumed === undefined) return { isRead, address, data, start: this.device.now, ok: undefined };
    if (resumed.isRead !== isRead || resumed.address !== address || resumed.data.length !== data.length) {
      throw new Error("a restored thread must repeat the read or write that it was saved in");
    }
    this.resumed = undefined;
    data.set(resumed.data);
    return { ...resumed, data };
  }
}
