import type { DeviceType } from "../../device/device.ts";
import { UNTIL_DISTURBED } from "../../device/register.ts";
import { ReceiverPolls } from "../receiver-polls.ts";
import { SERIAL_OPTIONS, SerialInput } from "../serial-input.ts";
import { CLOCK_OPTION, identifyPart } from "./cmsdk.ts";

const enum State {
  TxFull = 1,
  RxFull = 2,
  TxOverrun = 4,
}

const enum Control {
  TxEnable = 0x01,
  RxEnable = 0x02,
  TxInterrupt = 0x04,
  RxInterrupt = 0x08,
  TxOverrunInterrupt = 0x10,
}

const enum Interrupt {
  Tx = 1,
  Rx = 2,
  TxOverrun = 4,
}

const LEAST_DIVIDER = 16;
const DEFAULT_BAUD = 115_200;
const CHARACTER_BITS = 10;

export const cmsdkUart: DeviceType<{ output: string; input: string; clock: number }> = {
  description: "Arm CMSDK UART",
  size: 0x1000,
  options: { ...SERIAL_OPTIONS, clock: { ...CLOCK_OPTION, description: "The clock that BAUDDIV divides." } },
  outputs: ["rx", "tx", "overrun"],
  byteLanes: false,
  restorable: true,
  create(device, options) {
    const [rx, tx, overrun] = device.outputs;
    const output = device.host.openOutput(options.output);
    const source = device.host.openInput(options.input);
    const [clock, defaultBits] = [device.rate(options.clock), device.rate(DEFAULT_BAUD)];
    const input =
      source &&
      new SerialInput(device, source, {
        hasRoom: () => received.length === 0 && (control.value & Control.RxEnable) !== 0,
        isEmpty: () => received.length === 0,
        isInterruptDriven,
        characterTime: () =>
          divider.value < LEAST_DIVIDER
            ? defaultBits.ticksFor(CHARACTER_BITS)
            : clock.ticksFor(CHARACTER_BITS * divider.value),
        receive(byte) {
          received.push(byte);
          state.lastReceived = byte;
          if (isInterruptDriven()) state.raised |= Interrupt.Rx;
          update();
        },
      });

    /** Each holds at most one byte. One waits to be sent only while the transmitter is disabled. */
    const [received, unsent] = [device.keep<number[]>([]), device.keep<number[]>([])];
    const initial = { lastReceived: 0, raised: 0, hasOverrun: false, polls: 0, shareOfLook: 0, listening: false };
    const state = device.keep({ ...initial });
    const polls = new ReceiverPolls(device, input, state, received);

    const flags = (): number =>
      unsent.length * State.TxFull + received.length * State.RxFull + (state.hasOverrun ? State.TxOverrun : 0);
    const interrupts = (): number =>
      state.raised | (state.hasOverrun && control.value & Control.TxOverrunInterrupt ? Interrupt.TxOverrun : 0);

    function isInterruptDriven(): boolean {
      return (control.value & Control.RxInterrupt) !== 0;
    }

    function update(): void {
      if (unsent.length > 0 && control.value & Control.TxEnable) {
        output(Uint8Array.from(unsent.splice(0)));
        polls.noteTransmitted();
        if (control.value & Control.TxInterrupt) state.raised |= Interrupt.Tx;
      }
      rx.set((state.raised & Interrupt.Rx) !== 0);
      tx.set((state.raised & Interrupt.Tx) !== 0);
      overrun.set((interrupts() & Interrupt.TxOverrun) !== 0);
    }

    device.register({
      name: "DATA",
      offset: 0x00,
      mask: 0xff,
      peek: () => state.lastReceived,
      read() {
        const byte = state.lastReceived;
        if (received.shift() === undefined) input?.noteLook();
        else input?.noteTaken(true);
        polls.listen(true);
        return byte;
      },
      write(byte) {
        state.hasOverrun ||= unsent.length > 0;
        unsent[0] = byte;
        update();
      },
    });
    device.register({
      name: "STATE",
      offset: 0x04,
      peek: flags,
      read: () => polls.poll(flags(), State.RxFull),
      stableUntil: () => polls.matterFrom(),
      write(ones) {
        if (ones & State.TxOverrun) state.hasOverrun = false;
        update();
      },
    });
    const control = device.register({
      name: "CTRL",
      offset: 0x08,
      mask: 0x7f,
      write() {
        update();
        polls.listen(isInterruptDriven());
      },
    });
    device.register({
      name: "INTSTATUS",
      offset: 0x0c,
      peek: interrupts,
      stableUntil: UNTIL_DISTURBED,
      write(ones) {
        state.raised &= ~ones;
        if (ones & Interrupt.TxOverrun) state.hasOverrun = false;
        update();
      },
    });
    const divider = device.register({ name: "BAUDDIV", offset: 0x10, mask: 0xfffff });
    identifyPart(device, 0x821);
    device.onReset(() => {
      device.resetRegisters();
      Object.assign(state, initial);
      received.length = unsent.length = 0;
      update();
    });
  },
};
