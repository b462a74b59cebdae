// The nRF51's I2C master, with the two sensors that a micro:bit has on its bus.
import type { DeviceType } from "../../device/device.ts";
import { Events, HIGH_FREQUENCY_HZ, onResetOrPowerOff, task } from "./tasks-and-events.ts";

const EVENTS = { STOPPED: 1, RXDREADY: 2, TXDSENT: 7, ERROR: 9, BB: 14, SUSPENDED: 18 };
const ENABLED = 5;
const ADDRESS_NOT_ACKNOWLEDGED = 2;
/** With its acknowledgement. */
const BITS_OF_A_BYTE = 9;
/** 250 kbit/s. It also stands in for a frequency of 0. */
const RESET_FREQUENCY = 0x04000000;

const enum Short {
  Suspend = 1,
  Stop = 2,
}

/** An MMA8653 accelerometer and a MAG3110 magnetometer. Each has an identifier, and otherwise keeps what is written. */
const SENSORS = [
  { address: 0x1d, idRegister: 0x0d, id: 0x5a },
  { address: 0x0e, idRegister: 0x07, id: 0xc4 },
];

interface Transfer {
  direction: "none" | "read" | "write";
  /** What is on the wires. */
  sending: "nothing" | "address" | "byte";
  /** The index of the sensor that has acknowledged, or -1. */
  sensor: number;
  /** The first byte of a write chooses the sensor's register. */
  isFirstByte: boolean;
  hasByteToSend: boolean;
  hasUnreadByte: boolean;
  /** These two take effect once the wires are free. */
  isSuspended: boolean;
  isStopping: boolean;
}

const IDLE: Transfer = {
  direction: "none",
  sending: "nothing",
  sensor: -1,
  isFirstByte: false,
  hasByteToSend: false,
  hasUnreadByte: false,
  isSuspended: false,
  isStopping: false,
};

export const microbitTwi: DeviceType = {
  description: "Nordic nRF51 I2C master, with the sensors of a micro:bit",
  size: 0x1000,
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device) {
    const clock = device.rate(HIGH_FREQUENCY_HZ);
    const events = new Events(device, EVENTS);
    const state = device.keep({ ...IDLE });
    const contents = SENSORS.map(() => device.keep(new Uint8Array(256)));
    const pointers = device.keep(new Uint8Array(SENSORS.length));
    const sent = device.alarm("sent", () => {
      if (state.sending === "address") finishAddress();
      else finishByte();
      state.sending = "nothing";
      if (state.isSuspended) events.raise(EVENTS.SUSPENDED);
      proceed();
    });

    function send(what: Transfer["sending"]): void {
      state.sending = what;
      const cycles = Math.round((BITS_OF_A_BYTE * 2 ** 32) / (frequency.value || RESET_FREQUENCY));
      device.schedule(sent, device.now + clock.ticksFor(cycles));
    }

    function start(direction: Transfer["direction"]): void {
      if (enable.value !== ENABLED) return;
      Object.assign(state, IDLE, { direction, isFirstByte: true, hasByteToSend: state.hasByteToSend });
      send("address");
    }

    function finishAddress(): void {
      state.sensor = SENSORS.findIndex((sensor) => sensor.address === address.value);
      if (state.sensor >= 0) return;
      errors.value |= ADDRESS_NOT_ACKNOWLEDGED;
      events.raise(EVENTS.ERROR);
    }

    function finishByte(): void {
      const { sensor, isFirstByte } = state;
      const register = pointers[sensor]++;
      state.isFirstByte = false;
      if (state.direction === "read") {
        received.value = register === SENSORS[sensor].idRegister ? SENSORS[sensor].id : contents[sensor][register];
        state.hasUnreadByte = true;
        events.raise(EVENTS.RXDREADY);
        return;
      }
      if (isFirstByte) pointers[sensor] = toSend.value;
      else contents[sensor][register] = toSend.value;
      state.hasByteToSend = false;
      events.raise(EVENTS.TXDSENT);
    }

    /** Stops, or begins the next byte, if the wires are free and the guest is ready. */
    function proceed(): void {
      if (state.sending !== "nothing") return;
      if (state.isStopping) {
        Object.assign(state, IDLE);
        events.raise(EVENTS.STOPPED);
      }
      const isReady = state.direction === "read" ? !state.hasUnreadByte : state.hasByteToSend;
      if (state.sensor < 0 || state.isSuspended || !isReady) return;
      events.raise(EVENTS.BB);
      state.isSuspended = (shorts.value & Short.Suspend) !== 0;
      state.isStopping = (shorts.value & Short.Stop) !== 0;
      send("byte");
    }

    function change(fields: Partial<Transfer>): void {
      Object.assign(state, fields);
      proceed();
    }

    function abandon(): void {
      Object.assign(state, IDLE);
      sent.cancel();
    }

    task(device, "STARTRX", 0x00, () => start("read"));
    task(device, "STARTTX", 0x08, () => start("write"));
    task(device, "STOP", 0x14, () => change({ isStopping: true }));
    task(device, "SUSPEND", 0x1c, () => {
      state.isSuspended = true;
      if (state.sending === "nothing") events.raise(EVENTS.SUSPENDED);
    });
    task(device, "RESUME", 0x20, () => change({ isSuspended: false }));
    const shorts = device.register({ name: "SHORTS", offset: 0x200, mask: 3 });
    const errors = device.register({
      name: "ERRORSRC",
      offset: 0x4c4,
      write(ones, previous) {
        errors.value = previous & ~ones;
      },
    });
    const enable = device.register({
      name: "ENABLE",
      offset: 0x500,
      mask: 7,
      write(value) {
        if (value !== ENABLED) abandon();
      },
    });
    device.register({ name: "PSELSCL", offset: 0x508, reset: 0xffffffff });
    device.register({ name: "PSELSDA", offset: 0x50c, reset: 0xffffffff });
    const received = device.register({
      name: "RXD",
      offset: 0x518,
      access: "ro",
      read(): number {
        change({ hasUnreadByte: false });
        return received.value;
      },
    });
    const toSend = device.register({
      name: "TXD",
      offset: 0x51c,
      mask: 0xff,
      write: () => change({ hasByteToSend: true }),
    });
    const frequency = device.register({ name: "FREQUENCY", offset: 0x524, reset: RESET_FREQUENCY });
    const address = device.register({ name: "ADDRESS", offset: 0x588, mask: 0x7f });
    onResetOrPowerOff(device, () => {
      events.resetDevice();
      abandon();
    });
  },
};
