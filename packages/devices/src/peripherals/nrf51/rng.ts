import type { DeviceType } from "../../device/device.ts";
import { Events, onResetOrPowerOff, task } from "./tasks-and-events.ts";

const VALRDY = 0;
/** The microseconds for a byte, without and with bias correction. */
const PERIODS_US = [167, 660];
const NEVER = Number.POSITIVE_INFINITY;

/** A hash of the seed and the byte's number, so that bytes which nobody reads cost nothing. */
function byteAt(seed: number, index: number): number {
  const mix = (word: number): number => {
    const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
    return second ^ (second >>> 16);
  };
  return mix(mix(seed) + Math.imul(index, 0x9e3779b9)) >>> 24;
}

export const nrf51Rng: DeviceType<{ seed: number }> = {
  description: "Nordic nRF51 random number generator, whose bytes follow from a seed",
  size: 0x1000,
  options: { seed: { kind: "count", default: 1, max: 0xffffffff, description: "Chooses the sequence of bytes." } },
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device, { seed }) {
    const microseconds = device.rate(1_000_000);
    /** `made` counts the bytes before `startedAt`. It outlasts a reset, so that a guest gets new bytes after one. */
    const state = device.keep({ isStarted: false, startedAt: 0, periodUs: PERIODS_US[0], made: 0 });
    const alarm = device.alarm("ready", () => {
      if (shorts.value) stop();
      events.raise(VALRDY);
    });
    const events = new Events(device, { VALRDY }, aim);

    const madeSinceStart = (): number =>
      state.isStarted ? Math.floor(microseconds.cyclesIn(device.now - state.startedAt) / state.periodUs) : 0;
    const nextByteAt = (): number =>
      state.isStarted ? state.startedAt + microseconds.ticksFor((madeSinceStart() + 1) * state.periodUs) : NEVER;

    function aim(): void {
      device.schedule(alarm, shorts.value || !events.isSet(VALRDY) ? nextByteAt() : NEVER);
    }

    function stop(): void {
      state.made += madeSinceStart();
      state.isStarted = false;
      alarm.cancel();
    }

    task(device, "START", 0x0, () => {
      if (state.isStarted) return;
      Object.assign(state, { isStarted: true, startedAt: device.now, periodUs: PERIODS_US[config.value] });
      aim();
    });
    task(device, "STOP", 0x4, stop);
    const shorts = device.register({ name: "SHORTS", offset: 0x200, mask: 1, write: aim });
    const config = device.register({ name: "CONFIG", offset: 0x504, mask: 1 });
    device.register({
      name: "VALUE",
      offset: 0x508,
      access: "ro",
      peek() {
        const made = state.made + madeSinceStart();
        return made === 0 ? 0 : byteAt(seed, made);
      },
      stableUntil: nextByteAt,
    });
    onResetOrPowerOff(device, () => {
      stop();
      events.resetDevice();
    });
  },
};
