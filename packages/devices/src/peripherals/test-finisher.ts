import type { DeviceType } from "../device/device.ts";

/** The low half of the word that firmware writes. */
const enum Command {
  Fail = 0x3333,
  Pass = 0x5555,
  Reset = 0x7777,
}

export const testFinisher: DeviceType = {
  description: "SiFive's test finisher, through which firmware ends its run",
  size: 0x1000,
  restorable: true,
  create(device) {
    device.register({
      name: "FINISHER",
      offset: 0,
      access: "wo",
      write(word) {
        const command = word & 0xffff;
        if (command === Command.Fail) device.host.exit(word >>> 16);
        // A reset ends a run of `qemu -no-reboot` too.
        else if (command === Command.Pass || command === Command.Reset) device.host.exit(0);
      },
    });
  },
};
