import type { DeviceType } from "../device/device.ts";

export const switches: DeviceType<{ value: number }> = {
  description: "A row of switches that firmware can read",
  size: 0x1000,
  options: { value: { kind: "count", default: 0, max: 0xffff_ffff, description: "A bit for each switch that is on." } },
  restorable: true,
  create(device, { value }) {
    device.register({ name: "VALUE", offset: 0, access: "ro", reset: value });
  },
};
