import type { DeviceType } from "../device/device-type.ts";

export const semaphores: DeviceType<{ count: number }> = {
  description: "Locks that one read takes and one write frees",
  size: 0x1000,
  options: { count: { kind: "count", default: 32, min: 1, max: 1024, description: "How many semaphores it has." } },
  create(device, { count }) {
    for (let index = 0; index < count; index++) {
      let isFree = true;
      device.register({
        name: `SEMAPHORE${index}`,
        offset: 4 * index,
        peek: () => Number(isFree),
        read() {
          const wasFree = isFree;
          isFree = false;
          return Number(wasFree);
        },
        write() {
          isFree = true;
        },
      });
    }
  },
};
