import type { DeviceType } from "../device/device.ts";
import { identify } from "./common-registers.ts";
import { ReceiverPolls } from "./receiver-polls.ts";
import { SERIAL_OPTIONS, SerialInput } from "./serial-input.ts";

const enum Flag {
  RXFE = 0x10,
  RXFF = 0x40,
  TXFE = 0x80,
}

const enum Interrupt {
  RX = 0x10,
  TX = 0x20,
  RT = 0x40,
  OE = 0x400,
}

const enum LineControl {
  PEN = 0x02,
  STP2 = 0x08,
  FEN = 0x10,
}

const LOOPBACK = 0x80;
const OVERRUN = 0x08;

const FIFO_DEPTH = 16;
/** By bits 5:3 of UARTIFLS. */
const RX_LEVELS = [2, 4, 8, 12, 14];
const TIMEOUT_BITS = 32;
const UART_CLOCK = 24_000_000;
const DEFAULT_BAUD = 115_200;
const NEVER = Number.POSITIVE_INFINITY;

export const pl011: DeviceType<{ output: string; input: string }> = {
  description: "ARM PL011 UART",
  size: 0x1000,
  options: SERIAL_OPTIONS,
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device, options) {
    const irq = device.output("irq");
    const output = device.host.openOutput(options.output);
    const source = device.host.openInput(options.input);
    const isEmpty = (): boolean => fifo.length === 0;
    const input =
      source && new SerialInput(device, source, { hasRoom, isEmpty, isInterruptDriven, characterTime, receive });
    const timeout = device.alarm("timeout", update);
    // A bit lasts 16 times the divisor, which counts in 64ths: so it lasts that many quarter cycles.
    const quarterCycles = device.rate(4 * UART_CLOCK);
    const defaultBits = device.rate(DEFAULT_BAUD);

    const fifo = device.keep<number[]>([]);
    const state = device.keep({ raised: 0, timeoutAt: NEVER, polls: 0, shareOfLook: 0, listening: false });
    const polls = new ReceiverPolls(device, input, state, fifo);

    const hasFifo = (): boolean => (lineControl.value & LineControl.FEN) !== 0;
    const isFull = (): boolean => fifo.length >= (hasFifo() ? FIFO_DEPTH : 1);
    const flags = (): number => Flag.TXFE | (fifo.length === 0 ? Flag.RXFE : 0) | (isFull() ? Flag.RXFF : 0);

    function hasRoom(): boolean {
      return !isFull() && (control.value & LOOPBACK) === 0;
    }

    function isInterruptDriven(): boolean {
      return (mask.value & (Interrupt.RX | Interrupt.RT)) !== 0;
    }

    function ticksForBits(bits: number): number {
      if (integerDivisor.value === 0) return defaultBits.ticksFor(bits);
      return quarterCycles.ticksFor(bits * (64 * integerDivisor.value + fractionalDivisor.value));
    }

    function characterTime(): number {
      const { value } = lineControl;
      if (integerDivisor.value === 0) return ticksForBits(10);
      const dataBits = 5 + ((value >> 5) & 3);
      return ticksForBits(1 + dataBits + (value & LineControl.PEN ? 1 : 0) + (value & LineControl.STP2 ? 2 : 1));
    }

    /** QEMU interrupts on the first byte, so only a driver that also takes timeouts can be left to wait for more. */
    function triggerLevel(): number {
      return hasFifo() && mask.value & Interrupt.RT ? (RX_LEVELS[levels.value >> 3] ?? 1) : 1;
    }

    function raw(): number {
      if (device.now >= state.timeoutAt) {
        // RX as well, for the drivers that only ever saw that on QEMU.
        state.raised |= Interrupt.RT | Interrupt.RX;
        state.timeoutAt = NEVER;
      }
      return state.raised;
    }

    function update(): void {
      irq.set((raw() & mask.value) !== 0);
      device.schedule(timeout, mask.value & ~state.raised & (Interrupt.RX | Interrupt.RT) ? state.timeoutAt : NEVER);
    }

    function receive(byte: number): void {
      raw();
      fifo.push(byte);
      if (fifo.length >= triggerLevel()) state.raised |= Interrupt.RX;
      state.timeoutAt = device.now + ticksForBits(TIMEOUT_BITS);
      update();
    }

    function take(): number {
      const [wasEmpty, wasFull] = [isEmpty(), isFull()];
      const byte = fifo.shift() ?? 0;
      if (wasEmpty) input?.noteLook();
      else input?.noteTaken(wasFull);
      const timedOut = (raw() & Interrupt.RT) !== 0;
      if (fifo.length === 0) {
        state.raised &= ~(Interrupt.RX | Interrupt.RT);
        state.timeoutAt = NEVER;
      } else if (!timedOut) {
        if (fifo.length < triggerLevel()) state.raised &= ~Interrupt.RX;
        // Bytes that are left behind must time out even if an earlier timeout has been cleared.
        if (state.timeoutAt === NEVER) state.timeoutAt = device.now + ticksForBits(TIMEOUT_BITS);
      }
      update();
      polls.listen(true);
      return byte;
    }

    function transmit(byte: number): void {
      output(Uint8Array.of(byte));
      polls.noteTransmitted();
      state.raised |= Interrupt.TX;
      if (control.value & LOOPBACK) {
        if (isFull()) {
          errors.value |= OVERRUN;
          state.raised |= Interrupt.OE;
        } else receive(byte);
      }
      update();
    }

    device.register({
      name: "UARTDR",
      offset: 0x00,
      mask: 0xff,
      peek: () => fifo[0] ?? 0,
      read: take,
      write: transmit,
    });
    // No bit can be written, so any write clears them all.
    const errors = device.register({ name: "UARTRSR", offset: 0x04, mask: 0 });
    device.register({
      name: "UARTFR",
      offset: 0x18,
      access: "ro",
      peek: flags,
      read: () => polls.poll(flags(), Flag.RXFE | Flag.RXFF),
      stableUntil: () => polls.matterFrom(),
    });
    device.register({ name: "UARTILPR", offset: 0x20, mask: 0xff });
    const integerDivisor = device.register({ name: "UARTIBRD", offset: 0x24, mask: 0xffff });
    const fractionalDivisor = device.register({ name: "UARTFBRD", offset: 0x28, mask: 0x3f });
    const lineControl = device.register({ name: "UARTLCR_H", offset: 0x2c, mask: 0xff, write: () => polls.listen() });
    const control = device.register({
      name: "UARTCR",
      offset: 0x30,
      reset: 0x300,
      mask: 0xff87,
      write: () => polls.listen(),
    });
    const levels = device.register({ name: "UARTIFLS", offset: 0x34, reset: 0x12, mask: 0x3f });
    const mask = device.register({
      name: "UARTIMSC",
      offset: 0x38,
      mask: 0x7ff,
      write() {
        update();
        polls.listen(isInterruptDriven());
      },
    });
    device.register({
      name: "UARTRIS",
      offset: 0x3c,
      access: "ro",
      peek: raw,
      read: () => polls.poll(raw(), Interrupt.RX | Interrupt.RT),
      stableUntil: () => Math.min(polls.matterFrom(), state.timeoutAt),
    });
    device.register({
      name: "UARTMIS",
      offset: 0x40,
      access: "ro",
      peek: () => raw() & mask.value,
      stableUntil: () => state.timeoutAt,
    });
    device.register({
      name: "UARTICR",
      offset: 0x44,
      access: "wo",
      write(ones) {
        state.raised = raw() & ~ones;
        update();
      },
    });
    device.register({ name: "UARTDMACR", offset: 0x48, mask: 0x7 });
    identify(device, 0x00141011);
  },
};
