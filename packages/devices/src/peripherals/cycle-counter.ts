import type { DeviceType } from "../device/device.ts";

const WORD = 2 ** 32;

export const cycleCounter: DeviceType = {
  description: "A count of 64 bits of the cycles of its bus",
  size: 0x1000,
  restorable: true,
  create(device) {
    const cycles = (): number => Math.floor(device.now / device.cycle);
    device.register({ name: "LOW", offset: 0, access: "ro", peek: () => cycles() % WORD });
    device.register({ name: "HIGH", offset: 4, access: "ro", peek: () => Math.floor(cycles() / WORD) });
  },
};
