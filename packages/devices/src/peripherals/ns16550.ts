import type { DeviceType } from "../device/device.ts";
import { UNTIL_DISTURBED } from "../device/register.ts";
import { ReceiverPolls } from "./receiver-polls.ts";
import { SERIAL_OPTIONS, SerialInput } from "./serial-input.ts";

const enum Ier {
  ReceivedData = 0x01,
  TransmitterEmpty = 0x02,
  LineStatus = 0x04,
}

const enum Iir {
  None = 0x01,
  TransmitterEmpty = 0x02,
  ReceivedData = 0x04,
  LineStatus = 0x06,
  Timeout = 0x0c,
  FifosEnabled = 0xc0,
}

const enum Fcr {
  Enable = 0x01,
  ClearReceiver = 0x02,
  ClearTransmitter = 0x04,
}

const enum Lcr {
  TwoStopBits = 0x04,
  Parity = 0x08,
  DivisorAccess = 0x80,
}

const enum Lsr {
  DataReady = 0x01,
  Overrun = 0x02,
  TransmitterEmpty = 0x60,
}

const LOOPBACK = 0x10;
/** Carrier, data set ready and clear to send. */
const MODEM_READY = 0xb0;
const FIFO_DEPTH = 16;
/** By the two top bits of FCR. */
const TRIGGER_LEVELS = [1, 4, 8, 14];
const TIMEOUT_CHARACTERS = 4;
const RESET_DIVISOR = 12;
const DEFAULT_BAUD = 115_200;
const NEVER = Number.POSITIVE_INFINITY;

export const ns16550: DeviceType<{ output: string; input: string; clock: number }> = {
  description: "NS16550A UART, with a register in each byte",
  size: 8,
  options: {
    ...SERIAL_OPTIONS,
    clock: { kind: "frequency", default: 3_686_400, description: "A bit lasts 16 of its cycles, times the divisor." },
  },
  outputs: ["irq"],
  registerBytes: 1,
  restorable: true,
  create(device, options) {
    const irq = device.output("irq");
    const output = device.host.openOutput(options.output);
    const source = device.host.openInput(options.input);
    const isEmpty = (): boolean => fifo.length === 0;
    const input =
      source && new SerialInput(device, source, { hasRoom, isEmpty, isInterruptDriven, characterTime, receive });
    const timeout = device.alarm("timeout", update);
    const clock = device.rate(options.clock);
    const defaultBits = device.rate(DEFAULT_BAUD);

    const fifo = device.keep<number[]>([]);
    const state = device.keep({
      ier: 0,
      fcr: 0,
      divisor: RESET_DIVISOR,
      isDivisorSet: false,
      hasOverrun: false,
      isEmptinessNew: false,
      timeoutAt: NEVER,
      polls: 0,
      shareOfLook: 0,
      listening: false,
    });
    const polls = new ReceiverPolls(device, input, state, fifo);

    const hasFifo = (): boolean => (state.fcr & Fcr.Enable) !== 0;
    const isFull = (): boolean => fifo.length >= (hasFifo() ? FIFO_DEPTH : 1);
    const showsDivisor = (): boolean => (lineControl.value & Lcr.DivisorAccess) !== 0;
    const lineStatus = (): number =>
      Lsr.TransmitterEmpty | (isEmpty() ? 0 : Lsr.DataReady) | (state.hasOverrun ? Lsr.Overrun : 0);
    const identification = (): number => cause() | (hasFifo() ? Iir.FifosEnabled : 0);

    function hasRoom(): boolean {
      return !isFull() && (modemControl.value & LOOPBACK) === 0;
    }

    function isInterruptDriven(): boolean {
      return (state.ier & Ier.ReceivedData) !== 0;
    }

    function characterTime(): number {
      const { value } = lineControl;
      if (!state.isDivisorSet || state.divisor === 0) return defaultBits.ticksFor(10);
      const bits = 1 + 5 + (value & 3) + (value & Lcr.Parity ? 1 : 0) + (value & Lcr.TwoStopBits ? 2 : 1);
      return clock.ticksFor(16 * state.divisor * bits);
    }

    function cause(): Iir {
      if (state.ier & Ier.LineStatus && state.hasOverrun) return Iir.LineStatus;
      if (isInterruptDriven() && device.now >= state.timeoutAt) return Iir.Timeout;
      if (isInterruptDriven() && fifo.length >= (hasFifo() ? TRIGGER_LEVELS[state.fcr >> 6] : 1))
        return Iir.ReceivedData;
      return state.ier & Ier.TransmitterEmpty && state.isEmptinessNew ? Iir.TransmitterEmpty : Iir.None;
    }

    function update(): void {
      irq.set(cause() !== Iir.None);
      device.schedule(timeout, isInterruptDriven() && device.now < state.timeoutAt ? state.timeoutAt : NEVER);
    }

    function restartTimeout(): void {
      state.timeoutAt = hasFifo() && !isEmpty() ? device.now + TIMEOUT_CHARACTERS * characterTime() : NEVER;
      update();
    }

    function receive(byte: number): void {
      state.hasOverrun ||= isFull();
      if (!hasFifo()) fifo[0] = byte;
      else if (!isFull()) fifo.push(byte);
      restartTimeout();
    }

    function take(): number {
      const [wasEmpty, wasFull] = [isEmpty(), isFull()];
      const byte = fifo.shift() ?? 0;
      if (wasEmpty) input?.noteLook();
      else input?.noteTaken(wasFull);
      restartTimeout();
      polls.listen(true);
      return byte;
    }

    function transmit(byte: number): void {
      state.isEmptinessNew = true;
      if (modemControl.value & LOOPBACK) receive(byte);
      else output(Uint8Array.of(byte));
      polls.noteTransmitted();
      update();
    }

    function setDivisor(shift: number, byte: number): void {
      state.divisor = (state.divisor & ~(0xff << shift)) | (byte << shift);
      state.isDivisorSet = true;
    }

    function enable(bits: number): void {
      if ((bits ^ state.ier) & Ier.TransmitterEmpty) state.isEmptinessNew = (bits & Ier.TransmitterEmpty) !== 0;
      state.ier = bits & 0x0f;
      update();
      polls.listen(isInterruptDriven());
    }

    function controlFifos(bits: number): void {
      const isSwitched = ((bits ^ state.fcr) & Fcr.Enable) !== 0;
      state.fcr = bits & ~(Fcr.ClearReceiver | Fcr.ClearTransmitter);
      state.isEmptinessNew ||= isSwitched || (bits & Fcr.ClearTransmitter) !== 0;
      if (isSwitched || bits & Fcr.ClearReceiver) {
        fifo.length = 0;
        state.timeoutAt = NEVER;
      }
      update();
      polls.listen();
    }

    /** In loopback, DTR, RTS, OUT1 and OUT2 come back as DSR, CTS, RI and DCD. */
    function modemStatus(): number {
      const { value } = modemControl;
      return value & LOOPBACK ? ((value & 0x0c) << 4) | ((value & 2) << 3) | ((value & 1) << 5) : MODEM_READY;
    }

    device.register({
      name: "RBR",
      offset: 0,
      peek: () => (showsDivisor() ? state.divisor & 0xff : (fifo[0] ?? 0)),
      read: () => (showsDivisor() ? state.divisor & 0xff : take()),
      write: (byte) => (showsDivisor() ? setDivisor(0, byte) : transmit(byte)),
    });
    device.register({
      name: "IER",
      offset: 1,
      peek: () => (showsDivisor() ? state.divisor >> 8 : state.ier),
      write: (byte) => (showsDivisor() ? setDivisor(8, byte) : enable(byte)),
      stableUntil: UNTIL_DISTURBED,
    });
    device.register({
      name: "IIR",
      offset: 2,
      peek: identification,
      read() {
        const value = identification();
        if (cause() === Iir.TransmitterEmpty) state.isEmptinessNew = false;
        update();
        return value;
      },
      write: controlFifos,
    });
    const lineControl = device.register({ name: "LCR", offset: 3 });
    const modemControl = device.register({
      name: "MCR",
      offset: 4,
      reset: 0x08,
      mask: 0x1f,
      write: () => polls.listen(),
    });
    /** Whether the last read of LSR has cleared a bit, so that the next gives another value. */
    let hasCleared = false;
    device.register({
      name: "LSR",
      offset: 5,
      access: "ro",
      peek: lineStatus,
      read() {
        const value = lineStatus();
        hasCleared = state.hasOverrun;
        state.hasOverrun = false;
        if (hasCleared) update();
        return polls.poll(value, Lsr.DataReady);
      },
      stableUntil: () => (hasCleared ? 0 : polls.matterFrom()),
    });
    device.register({ name: "MSR", offset: 6, access: "ro", peek: modemStatus, stableUntil: UNTIL_DISTURBED });
    device.register({ name: "SCR", offset: 7 });
  },
};
