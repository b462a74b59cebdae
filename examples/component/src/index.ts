// A unit that takes integer square roots. The import is only of a type, so the built package depends on nothing.
import type { DeviceType } from "@tandemsim/devices";

const BUSY = 1;

const squareRootUnit: DeviceType<{ delay: number }> = {
  size: 0x1000,
  options: { delay: { kind: "cycles", default: 16, min: 1, description: "From an operand to its root." } },
  outputs: ["done"],
  restorable: true,
  create(device, { delay }) {
    // A snapshot holds registers, lines and alarms by itself. Any other state must be declared with `keep`.
    const job = device.keep({ operand: 0 });
    const done = device.output("done");
    const status = device.register({ name: "STATUS", offset: 4, access: "ro" });
    const root = device.register({ name: "ROOT", offset: 8, access: "ro" });
    const finish = device.alarm("finish", () => {
      root.value = Math.floor(Math.sqrt(job.operand));
      status.value = 0;
      done.set(true);
    });
    device.register({
      name: "OPERAND",
      offset: 0,
      access: "wo",
      write(operand) {
        job.operand = operand;
        status.value = BUSY;
        done.set(false);
        device.schedule(finish, device.now + delay * device.cycle);
      },
    });
  },
};

export default squareRootUnit;
