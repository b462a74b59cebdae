import type { DeviceType } from "@tandemsim/devices";

/** A target that waits: an access has no answer until `parties` of them are there. A read gives the rounds that are done. */
const barrier: DeviceType<{ parties: number }> = {
  size: 4,
  options: { parties: { kind: "count", min: 1, description: "The accesses that must meet." } },
  create(device, { parties }) {
    const opened = device.event("opened");
    let arrived = 0;
    let rounds = 0;
    device.beforeAccess(function* () {
      if (++arrived < parties) {
        yield opened;
        return;
      }
      arrived = 0;
      rounds++;
      opened.notify();
    });
    device.register({ name: "ROUNDS", offset: 0, read: () => rounds });
  },
};

export default barrier;
