import type { DeviceType } from "../../device/device.ts";

const enum Command {
  Write = 1 << 30,
  Start = 1 << 31,
}

const DONE = 1;
const ERROR = 2;
const OSCILLATOR_FUNCTION = 1;
const OSCILLATORS_HZ = [50_000_000, 24_576_000, 25_000_000];
/** The bits of `DLL` that can be written. */
const LOCK_MASK = 0xff000000;

export const mps2Scc: DeviceType<{ id: number }> = {
  description: "The serial configuration controller of Arm's MPS2 board",
  size: 0x1000,
  options: {
    id: { kind: "address", default: 0x41043850, max: 0xffffffff, description: "What its ID register reads." },
  },
  byteLanes: false,
  restorable: true,
  create(device, { id }) {
    const oscillators = device.keep([...OSCILLATORS_HZ]);

    /** Returns the status. */
    function carryOut(command: number): number {
      const oscillator = command & 0xfff;
      if (((command >> 20) & 0x3f) !== OSCILLATOR_FUNCTION || oscillator >= oscillators.length) return DONE | ERROR;
      if (command & Command.Write) oscillators[oscillator] = written.value;
      else returned.value = oscillators[oscillator];
      return DONE;
    }

    device.register({ name: "CFG0", offset: 0x00 });
    device.register({ name: "CFG1", offset: 0x04 });
    device.register({ name: "CFG4", offset: 0x10, access: "ro", reset: 2 });
    const returned = device.register({ name: "CFGDATA_RTN", offset: 0xa0, access: "ro" });
    const written = device.register({ name: "CFGDATA_OUT", offset: 0xa4 });
    const control = device.register({
      name: "CFGCTRL",
      offset: 0xa8,
      reset: OSCILLATOR_FUNCTION << 20,
      mask: 0xc3f00fff,
      write(command) {
        control.value = command & ~Command.Start;
        status.value = command & Command.Start ? carryOut(command) : 0;
      },
    });
    const status = device.register({ name: "CFGSTAT", offset: 0xac, access: "ro" });
    const dll = device.register({
      name: "DLL",
      offset: 0x100,
      reset: 0xffff0001,
      mask: LOCK_MASK,
      write(value, previous) {
        dll.value = (value | (previous & ~LOCK_MASK)) >>> 0;
      },
    });
    device.register({ name: "AID", offset: 0xff8, access: "ro", reset: 0x00200008 });
    device.register({ name: "ID", offset: 0xffc, access: "ro", reset: id });
    device.onReset(() => {
      device.resetRegisters();
      Object.assign(oscillators, OSCILLATORS_HZ);
    });
  },
};
