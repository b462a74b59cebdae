import type { DeviceType } from "../../device/device.ts";
import { Events, LOW_FREQUENCY_HZ, onResetOrPowerOff, task, withSetAndClear } from "./tasks-and-events.ts";

const EVENTS = { TICK: 0, OVRFLW: 1, COMPARE0: 16, COMPARE1: 17, COMPARE2: 18, COMPARE3: 19 };
const TOP = 0xffffff;
const NEVER = Number.POSITIVE_INFINITY;

export const nrf51Rtc: DeviceType = {
  description: "Nordic nRF51 real-time counter",
  size: 0x1000,
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device) {
    const clock = device.rate(LOW_FREQUENCY_HZ);
    /** The count is `offset` more than the steps since `startedAt`. `due` has each awaited event, with its step. */
    const initial = { isStarted: false, offset: 0, startedAt: 0, due: [] as { event: number; step: number }[] };
    const state = device.keep({ ...initial });
    const alarm = device.alarm("event", () => {
      for (const { event, step } of state.due) if (step <= steps()) events.raise(event);
      aim();
    });
    const events = new Events(device, EVENTS, aim);

    const steps = (): number =>
      state.isStarted ? Math.floor(clock.cyclesIn(device.now - state.startedAt) / (prescaler.value + 1)) : 0;
    const count = (): number => (state.offset + steps()) & TOP;
    const timeOf = (step: number): number =>
      state.isStarted && step < NEVER ? state.startedAt + clock.ticksFor(step * (prescaler.value + 1)) : NEVER;

    function stepsTo(event: number): number {
      if (event === EVENTS.TICK) return 1;
      const target = event === EVENTS.OVRFLW ? 0 : compares[event - EVENTS.COMPARE0].value;
      return ((target - count() - 1) & TOP) + 1;
    }

    /** Unlike other peripherals, this one has an event only if that is routed or interrupts. */
    function aim(): void {
      state.due = Object.values(EVENTS)
        .filter((event) => !events.isSet(event) && (events.interruptsOn(event) || (routed.value >> event) & 1))
        .map((event) => ({ event, step: steps() + stepsTo(event) }));
      device.schedule(alarm, timeOf(Math.min(...state.due.map(({ step }) => step))));
    }

    function restart(offset: number, isStarted = state.isStarted): void {
      Object.assign(state, { offset, isStarted, startedAt: device.now });
      aim();
    }

    task(device, "START", 0x0, () => {
      if (!state.isStarted) restart(count(), true);
    });
    task(device, "STOP", 0x4, () => restart(count(), false));
    task(device, "CLEAR", 0x8, () => restart(0));
    task(device, "TRIGOVRFLW", 0xc, () => restart(TOP - 15));
    const routed = withSetAndClear(device, { name: "EVTEN", offset: 0x340, mask: 0xf0003 }, aim);
    device.register({
      name: "COUNTER",
      offset: 0x504,
      access: "ro",
      peek: count,
      stableUntil: () => timeOf(steps() + 1),
    });
    const prescaler = device.register({
      name: "PRESCALER",
      offset: 0x508,
      mask: 0xfff,
      write(_, previous) {
        if (state.isStarted) prescaler.value = previous;
      },
    });
    const compares = [0, 1, 2, 3].map((channel) =>
      device.register({ name: `CC${channel}`, offset: 0x540 + 4 * channel, mask: TOP, write: aim }),
    );
    onResetOrPowerOff(device, () => {
      events.resetDevice();
      restart(0, false);
    });
  },
};
