import type { DeviceType } from "../../device/device.ts";
import { type Register, type RegisterSpec, UNTIL_DISTURBED } from "../../device/register.ts";
import { CLOCK_OPTION, identifyPart } from "./cmsdk.ts";
import { DownCounter } from "./down-counter.ts";

const INTERRUPT_ENABLE = 1;
const RESET_ENABLE = 2;
const UNLOCK_KEY = 0x1acce551;
const TOP = 0xffffffff;

export const cmsdkWatchdog: DeviceType<{ clock: number }> = {
  description: "Arm CMSDK watchdog",
  size: 0x1000,
  options: { clock: CLOCK_OPTION },
  outputs: ["irq", "reset"],
  byteLanes: false,
  restorable: true,
  create(device, { clock }) {
    const [irq, reset] = device.outputs;
    const counter = new DownCounter(device, "zero", device.rate(clock), { count: TOP, reload: TOP }, () => {
      if (raw.value !== 0) reset.set(true);
      raw.value = 1;
      update();
    });
    const masked = (): number => raw.value & control.value & INTERRUPT_ENABLE;

    function update(): void {
      irq.set(masked() !== 0);
      counter.watch(raw.value === 0 || ((control.value & RESET_ENABLE) !== 0 && !reset.level));
    }

    function reload(): void {
      // The least valid load is 1. With 0 the count would never go from 1 to 0.
      const count = Math.max(load.value, 1);
      counter.change({ count, reload: count });
    }

    function lockable(spec: RegisterSpec, action: (value: number, previous: number) => void): Register {
      const register = device.register({
        ...spec,
        write(value, previous) {
          if (lock.value !== 0) register.value = previous;
          else action(value, previous);
          update();
        },
      });
      return register;
    }

    const load = lockable({ name: "WDOGLOAD", offset: 0x00, reset: TOP }, reload);
    device.register({
      name: "WDOGVALUE",
      offset: 0x04,
      access: "ro",
      peek: () => counter.count,
      stableUntil: () => counter.nextStep,
    });
    const control = lockable({ name: "WDOGCONTROL", offset: 0x08, mask: 3 }, (value, previous) => {
      if (value & ~previous & INTERRUPT_ENABLE) reload();
      counter.change({ isRunning: (value & INTERRUPT_ENABLE) !== 0 });
    });
    lockable({ name: "WDOGINTCLR", offset: 0x0c, access: "wo" }, () => {
      raw.value = 0;
      reload();
    });
    const raw = device.register({ name: "WDOGRIS", offset: 0x10, access: "ro" });
    device.register({ name: "WDOGMIS", offset: 0x14, access: "ro", peek: masked, stableUntil: UNTIL_DISTURBED });
    const lock = device.register({
      name: "WDOGLOCK",
      offset: 0xc00,
      write(key) {
        lock.value = Number(key !== UNLOCK_KEY);
      },
    });
    identifyPart(device, 0x824);
    device.onReset(() => {
      device.resetRegisters();
      counter.reset();
      reset.set(false);
      update();
    });
  },
};
