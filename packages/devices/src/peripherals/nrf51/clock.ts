import type { DeviceType } from "../../device/device.ts";
import { Events, task } from "./tasks-and-events.ts";

const EVENTS = { HFCLKSTARTED: 0, LFCLKSTARTED: 1, POFWARN: 2, DONE: 3, CTTO: 4 };
const RUNNING = 1 << 16;
const CRYSTAL = 1;

const enum ResetReason {
  Watchdog = 2,
  Request = 4,
}

export const nrf51Clock: DeviceType = {
  description: "Nordic nRF51 clock and power control",
  size: 0x1000,
  inputs: 1,
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device) {
    const events = new Events(device, EVENTS);
    /** The watchdog may be reset first, so its line is latched. */
    const state = device.keep({ nextReason: ResetReason.Request });
    device.onInput((_, level) => {
      if (level) state.nextReason = ResetReason.Watchdog;
    });

    task(device, "HFCLKSTART", 0x00, () => {
      [highRun.value, highStatus.value] = [1, RUNNING | CRYSTAL];
      events.raise(EVENTS.HFCLKSTARTED);
    });
    task(device, "HFCLKSTOP", 0x04, () => {
      [highRun.value, highStatus.value] = [0, RUNNING];
    });
    task(device, "LFCLKSTART", 0x08, () => {
      [lowRun.value, lowStatus.value, sourceCopy.value] = [1, RUNNING | source.value, source.value];
      events.raise(EVENTS.LFCLKSTARTED);
    });
    task(device, "LFCLKSTOP", 0x0c, () => {
      lowRun.value = lowStatus.value = 0;
    });
    task(device, "CAL", 0x10, () => events.raise(EVENTS.DONE));
    const reasons = device.register({
      name: "RESETREAS",
      offset: 0x400,
      write(ones, previous) {
        reasons.value = previous & ~ones;
      },
    });
    const highRun = device.register({ name: "HFCLKRUN", offset: 0x408, access: "ro" });
    const highStatus = device.register({ name: "HFCLKSTAT", offset: 0x40c, access: "ro", reset: RUNNING });
    const lowRun = device.register({ name: "LFCLKRUN", offset: 0x414, access: "ro" });
    const lowStatus = device.register({ name: "LFCLKSTAT", offset: 0x418, access: "ro" });
    const sourceCopy = device.register({ name: "LFCLKSRCCOPY", offset: 0x41c, access: "ro" });
    device.register({ name: "RAMSTATUS", offset: 0x428, access: "ro", reset: 0xf });
    const source = device.register({ name: "LFCLKSRC", offset: 0x518, mask: 3 });
    const retained = device.register({ name: "GPREGRET", offset: 0x51c, mask: 0xff });
    device.register({ name: "RAMON", offset: 0x524, reset: 3, mask: 0x30003 });
    device.register({ name: "XTALFREQ", offset: 0x550, reset: 0xffffffff });
    device.register({ name: "RAMONB", offset: 0x554, reset: 3, mask: 0x30003 });
    device.onReset(() => {
      const kept = [reasons.value | state.nextReason, state.nextReason === ResetReason.Watchdog ? 0 : retained.value];
      events.resetDevice();
      [reasons.value, retained.value] = kept;
      state.nextReason = ResetReason.Request;
    });
  },
};
