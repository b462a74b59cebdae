import type { DeviceType } from "../../device/device.ts";
import { ReceiverPolls } from "../receiver-polls.ts";
import { SERIAL_OPTIONS, SerialInput } from "../serial-input.ts";
import { Events, HIGH_FREQUENCY_HZ, onResetOrPowerOff, task } from "./tasks-and-events.ts";

const EVENTS = { CTS: 0, NCTS: 1, RXDRDY: 2, TXDRDY: 7, ERROR: 9, RXTO: 17 };
const ENABLED = 4;
const FIFO_DEPTH = 6;
const PARITY = 0xe;
/** 250000 baud. It also stands in for a rate of 0. */
const RESET_RATE = 0x04000000;

export const nrf51Uart: DeviceType<{ output: string; input: string }> = {
  description: "Nordic nRF51 UART",
  size: 0x1000,
  options: SERIAL_OPTIONS,
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device, options) {
    const output = device.host.openOutput(options.output);
    const source = device.host.openInput(options.input);
    const clock = device.rate(HIGH_FREQUENCY_HZ);
    const input =
      source &&
      new SerialInput(device, source, {
        hasRoom: () => state.receives && enable.value === ENABLED && fifo.length < FIFO_DEPTH,
        isEmpty: () => fifo.length === 0,
        isInterruptDriven,
        characterTime() {
          // The rate is a fraction of the clock, in units of 2^-32.
          const bits = config.value & PARITY ? 11 : 10;
          return clock.ticksFor(Math.round((bits * 2 ** 32) / (rate.value || RESET_RATE)));
        },
        receive(byte) {
          if (fifo.push(byte) === 1) events.raise(EVENTS.RXDRDY);
        },
      });

    const fifo = device.keep<number[]>([]);
    const initial = { receives: false, transmits: false, lastTaken: 0, polls: 0, shareOfLook: 0, listening: false };
    const state = device.keep({ ...initial });
    const polls = new ReceiverPolls(device, input, state, fifo);
    const listen = (): void => polls.listen(isInterruptDriven());
    const events: Events = new Events(device, EVENTS, listen, {
      [EVENTS.RXDRDY]: {
        read: () => polls.poll(Number(events.isSet(EVENTS.RXDRDY)), 1),
        stableUntil: () => polls.matterFrom(),
      },
    });

    function isInterruptDriven(): boolean {
      return events.interruptsOn(EVENTS.RXDRDY);
    }

    function stopReceiver(): void {
      state.receives = false;
      events.raise(EVENTS.RXTO);
    }

    task(device, "STARTRX", 0x000, () => {
      state.receives = true;
      listen();
    });
    task(device, "STOPRX", 0x004, stopReceiver);
    task(device, "STARTTX", 0x008, () => {
      state.transmits = true;
    });
    task(device, "STOPTX", 0x00c, () => {
      state.transmits = false;
    });
    task(device, "SUSPEND", 0x01c, () => {
      state.transmits = false;
      stopReceiver();
    });
    device.register({ name: "SHORTS", offset: 0x200, mask: 0x18 });
    const enable = device.register({
      name: "ENABLE",
      offset: 0x500,
      mask: 7,
      write(value, previous) {
        if (previous === ENABLED && value !== ENABLED) state.receives = state.transmits = false;
        listen();
      },
    });
    for (const [index, pin] of ["RTS", "TXD", "CTS", "RXD"].entries())
      device.register({ name: `PSEL${pin}`, offset: 0x508 + 4 * index, reset: 0xffffffff });
    device.register({
      name: "RXD",
      offset: 0x518,
      access: "ro",
      peek: () => fifo[0] ?? state.lastTaken,
      read() {
        const wasFull = fifo.length === FIFO_DEPTH;
        const byte = fifo.shift();
        if (byte === undefined) input?.noteLook();
        else input?.noteTaken(wasFull);
        if (fifo.length > 0) events.raise(EVENTS.RXDRDY);
        state.lastTaken = byte ?? state.lastTaken;
        polls.listen(true);
        return state.lastTaken;
      },
    });
    device.register({
      name: "TXD",
      offset: 0x51c,
      access: "wo",
      write(byte) {
        if (!state.transmits || enable.value !== ENABLED) return;
        output(Uint8Array.of(byte));
        polls.noteTransmitted();
        events.raise(EVENTS.TXDRDY);
      },
    });
    const rate = device.register({ name: "BAUDRATE", offset: 0x524, reset: RESET_RATE });
    const config = device.register({ name: "CONFIG", offset: 0x56c, mask: 0xf });
    onResetOrPowerOff(device, () => {
      events.resetDevice();
      Object.assign(state, initial);
      fifo.length = 0;
    });
  },
};
