import type { Device } from "../device/device.ts";
import type { SerialInput } from "./serial-input.ts";

/**
 * A read of the flags is a look at the receiver if the guest's code tests those bits. Otherwise reads add up to one: a
 * few in a row, since a guest that only prints makes one or two for each byte, or many more between its writes.
 */
const POLLS_OF_A_LOOK = { inARow: 16, unclear: 256, ofOtherBits: 16_384 };

/** What a UART must keep for its `ReceiverPolls`. */
export interface PollState {
  polls: number;
  shareOfLook: number;
  listening: boolean;
}

/** Tells from a guest's reads of a UART's flags when it wants input, and passes that on to the far end of the line. */
export class ReceiverPolls {
  /** The bytes in the receiver as the last poll began, which may itself have brought one in. */
  private polledLevel = 0;

  constructor(
    private readonly device: Device,
    private readonly input: SerialInput | undefined,
    private readonly state: PollState,
    private readonly fifo: readonly number[],
  ) {}

  /** Lets the line go on, if the guest listens or `starts` to now. */
  listen(starts = false): void {
    const { state, input } = this;
    if (starts && !state.listening) input?.noteListening();
    state.listening ||= starts;
    if (state.listening) input?.advance();
  }

  /** Returns `value`, which a register has just given. `bits` are those of it that tell of the receiver. */
  poll(value: number, bits: number): number {
    const { state, input } = this;
    this.polledLevel = this.fifo.length;
    if (input === undefined || !input.heedsLooks) return value;
    const isTested = this.device.host.testsBits?.(bits);
    // A state that an earlier release has saved has no share.
    state.shareOfLook = (state.shareOfLook ?? 0) + 1 / POLLS_OF_A_LOOK[isTested === false ? "ofOtherBits" : "unclear"];
    state.polls = Math.min(state.polls + 1, POLLS_OF_A_LOOK.inARow);
    const isRepeated = state.polls === POLLS_OF_A_LOOK.inARow || state.shareOfLook >= 1;
    const isLook = isRepeated || isTested === true;
    if (isLook) {
      state.shareOfLook = 0;
      input.noteLook(isRepeated);
    }
    this.listen(isLook);
    return value;
  }

  /** The tick before which further polls would bring nothing about. */
  matterFrom(): number {
    const { input } = this;
    if (this.fifo.length !== this.polledLevel) return 0;
    if (input === undefined || !input.heedsLooks) return Number.POSITIVE_INFINITY;
    return this.state.polls >= POLLS_OF_A_LOOK.inARow ? input.looksMatterFrom() : 0;
  }

  noteTransmitted(): void {
    this.state.polls = 0;
    this.input?.noteTransmitted();
  }
}
