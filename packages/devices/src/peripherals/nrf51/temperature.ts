import type { DeviceType } from "../../device/device.ts";
import { Events, onResetOrPowerOff, task } from "./tasks-and-events.ts";

const DATARDY = 0;

export const nrf51Temperature: DeviceType<{ celsius: number }> = {
  description: "Nordic nRF51 temperature sensor",
  size: 0x1000,
  options: { celsius: { kind: "count", default: 25, max: 75, description: "The temperature that it measures." } },
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device, { celsius }) {
    const events = new Events(device, { DATARDY });
    const quarterDegrees = device.register({ name: "TEMP", offset: 0x508, access: "ro" });
    task(device, "START", 0x0, () => {
      quarterDegrees.value = 4 * celsius;
      events.raise(DATARDY);
    });
    onResetOrPowerOff(device, () => events.resetDevice());
  },
};
