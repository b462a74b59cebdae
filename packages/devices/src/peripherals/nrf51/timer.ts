import type { DeviceType } from "../../device/device.ts";
import type { Register, RegisterSpec } from "../../device/register.ts";
import { Events, HIGH_FREQUENCY_HZ, onResetOrPowerOff, task } from "./tasks-and-events.ts";

const CHANNELS = [0, 1, 2, 3];
const FIRST_COMPARE = 16;
const EVENTS = Object.fromEntries(CHANNELS.map((channel) => [`COMPARE${channel}`, FIRST_COMPARE + channel]));
/** By the value of BITMODE. */
const WIDTHS = [16, 8, 24, 32];
const MOST_PRESCALER = 9;
/** The shortcuts of channel 0. */
const CLEARS = 0x001;
const STOPS = 0x100;
const NEVER = Number.POSITIVE_INFINITY;

export const nrf51Timer: DeviceType = {
  description: "Nordic nRF51 timer and counter",
  size: 0x1000,
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device) {
    const clock = device.rate(HIGH_FREQUENCY_HZ);
    /** `count` is the value `counted` steps after `startedAt`. The next match that matters is at step `matchAt`. */
    const initial = { isStarted: false, count: 0, startedAt: 0, counted: 0, matchAt: NEVER };
    const state = device.keep({ ...initial });
    const alarm = device.alarm("compare", update);
    const events = new Events(device, EVENTS, update);

    const modulus = (): number => 2 ** WIDTHS[width.value];
    const divider = (): number => 2 ** Math.min(prescaler.value, MOST_PRESCALER);
    const isTiming = (): boolean => state.isStarted && mode.value === 0;

    function compare(): void {
      let taken = 0;
      for (const channel of CHANNELS) {
        if (captures[channel].value % modulus() !== state.count) continue;
        events.raise(FIRST_COMPARE + channel);
        taken |= shorts.value >> channel;
      }
      if (taken & CLEARS) state.count = 0;
      if (taken & STOPS) state.isStarted = false;
    }

    /** A match of a channel whose event is set already, and which has no shortcut, changes nothing. */
    function aim(): void {
      const distances = CHANNELS.map((channel) => {
        const matters = !events.isSet(FIRST_COMPARE + channel) || (shorts.value >> channel) & (CLEARS | STOPS);
        return matters ? ((captures[channel].value + 2 ** 32 - state.count - 1) % modulus()) + 1 : NEVER;
      });
      state.matchAt = isTiming() ? state.counted + Math.min(...distances) : NEVER;
    }

    function catchUp(): void {
      const total = Math.floor(clock.cyclesIn(device.now - state.startedAt) / divider());
      while (isTiming() && state.counted < total) {
        const step = Math.min(total, state.matchAt);
        state.count = (state.count + step - state.counted) % modulus();
        state.counted = step;
        if (step < state.matchAt) break;
        compare();
        aim();
      }
    }

    /** Makes a change at the present count, and moves the alarm to the next match. */
    function update(change?: () => void): void {
      catchUp();
      change?.();
      aim();
      const { startedAt, matchAt } = state;
      device.schedule(alarm, matchAt === NEVER ? NEVER : startedAt + clock.ticksFor(matchAt * divider()));
    }

    function restartPrescaler(): void {
      [state.startedAt, state.counted] = [device.now, 0];
    }

    /** Declares a register whose old value holds up to the moment of the write. */
    function setting(spec: RegisterSpec, changed?: () => void): Register {
      const register = device.register({
        ...spec,
        write(value, previous) {
          register.value = previous;
          update(() => {
            register.value = value;
            if (value !== previous) changed?.();
          });
        },
      });
      return register;
    }

    const timerTask = (name: string, offset: number, change: () => void): void =>
      task(device, name, offset, () => update(change));

    timerTask("START", 0x00, () => {
      if (!state.isStarted) restartPrescaler();
      state.isStarted = true;
    });
    timerTask("STOP", 0x04, () => {
      state.isStarted = false;
    });
    timerTask("COUNT", 0x08, () => {
      if (mode.value === 0) return;
      state.count = (state.count + 1) % modulus();
      compare();
    });
    timerTask("CLEAR", 0x0c, () => {
      state.count = 0;
      restartPrescaler();
    });
    timerTask("SHUTDOWN", 0x10, () => Object.assign(state, initial));
    for (const channel of CHANNELS) {
      timerTask(`CAPTURE${channel}`, 0x40 + 4 * channel, () => {
        captures[channel].value = state.count;
      });
    }
    const shorts = setting({ name: "SHORTS", offset: 0x200, mask: 0xf0f });
    const mode = setting({ name: "MODE", offset: 0x504, mask: 1 }, restartPrescaler);
    const width = setting({ name: "BITMODE", offset: 0x508, mask: 3 }, () => {
      state.count %= modulus();
    });
    const prescaler = setting({ name: "PRESCALER", offset: 0x510, reset: 4, mask: 0xf }, restartPrescaler);
    const captures = CHANNELS.map((channel) => setting({ name: `CC${channel}`, offset: 0x540 + 4 * channel }));
    onResetOrPowerOff(device, () => {
      events.resetDevice();
      Object.assign(state, initial);
      alarm.cancel();
    });
  },
};
