import type { DeviceType } from "../../device/device.ts";
import type { Register, RegisterSpec } from "../../device/register.ts";
import { Events, LOW_FREQUENCY_HZ, task } from "./tasks-and-events.ts";

const TIMEOUT = 0;
const RELOAD_KEY = 0x6e524635;
/** The cycles by which an enabled interrupt puts off the reset. */
const GRACE_CYCLES = 2;

export const nrf51Watchdog: DeviceType = {
  description: "Nordic nRF51 watchdog",
  size: 0x1000,
  outputs: ["irq", "reset"],
  byteLanes: false,
  restorable: true,
  create(device) {
    const reset = device.output("reset");
    const clock = device.rate(LOW_FREQUENCY_HZ);
    const events = new Events(device, { TIMEOUT });
    const bite = device.alarm("reset", () => reset.set(true));
    const timeout = device.alarm("timeout", () => {
      events.raise(TIMEOUT);
      device.schedule(bite, device.now + (events.interruptsOn(TIMEOUT) ? clock.ticksFor(GRACE_CYCLES) : 0));
    });

    function reload(): void {
      awaited.value = requests.value;
      device.schedule(timeout, device.now + clock.ticksFor(period.value + 1));
    }

    function fixedOnceStarted(spec: RegisterSpec): Register {
      const register = device.register({
        ...spec,
        write(_, previous) {
          if (running.value) register.value = previous;
        },
      });
      return register;
    }

    task(device, "START", 0x0, () => {
      if (!running.value) reload();
      running.value = 1;
    });
    const running = device.register({ name: "RUNSTATUS", offset: 0x400, access: "ro" });
    const awaited = device.register({ name: "REQSTATUS", offset: 0x404, access: "ro", reset: 1 });
    const period = fixedOnceStarted({ name: "CRV", offset: 0x504, reset: 0xffffffff });
    const requests = fixedOnceStarted({ name: "RREN", offset: 0x508, reset: 1, mask: 0xff });
    fixedOnceStarted({ name: "CONFIG", offset: 0x50c, reset: 1, mask: 9 });
    for (let request = 0; request < 8; request++) {
      device.register({
        name: `RR${request}`,
        offset: 0x600 + 4 * request,
        access: "wo",
        write(key) {
          if (key !== RELOAD_KEY || !running.value || ((awaited.value >> request) & 1) === 0) return;
          awaited.value &= ~(1 << request);
          if (awaited.value === 0) reload();
        },
      });
    }
    device.onReset(() => {
      events.resetDevice();
      timeout.cancel();
      bite.cancel();
      reset.set(false);
    });
  },
};
