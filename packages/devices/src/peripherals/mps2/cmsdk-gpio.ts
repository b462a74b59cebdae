import type { DeviceType } from "../../device/device.ts";
import { type Register, UNTIL_DISTURBED } from "../../device/register.ts";
import { inputLevels } from "../common-registers.ts";
import { identifyPart } from "./cmsdk.ts";

const PINS = 16;
const ALL = 0xffff;

export const cmsdkGpio: DeviceType = {
  description: "Arm CMSDK GPIO port",
  size: 0x1000,
  inputs: PINS,
  outputs: ["irq", ...Array.from({ length: PINS }, (_, pin) => `pin${pin}`)],
  restorable: true,
  create(device) {
    const [irq, ...pins] = device.outputs;
    const inputs = inputLevels(device, update);
    const data = device.register({ name: "DATA", offset: 0x00, mask: ALL, write: setFromData });
    const out = device.register({ name: "DATAOUT", offset: 0x04, mask: ALL, write: update });

    /** `DATA` holds the levels of the pins, so a write passes through it to the output register. */
    function setFromData(value: number, previous: number, lanes: number): void {
      data.value = previous;
      setOutputs(value, lanes & ALL);
    }

    function setOutputs(value: number, mask: number): void {
      out.value = (out.value & ~mask) | (value & mask);
      update();
    }

    function update(): void {
      const driven = out.value & outputEnable.value;
      const levels = driven | (inputs() & ~outputEnable.value);
      const active = ~(levels ^ polarity.value) & interruptEnable.value;
      status.value |= active & (~isEdge.value | (levels ^ data.value));
      data.value = levels;
      for (const [pin, line] of pins.entries()) line.set(((driven >> pin) & 1) !== 0);
      irq.set(status.value !== 0);
    }

    /** Declares a register whose bits are set through one offset and cleared through the next. Both read it. */
    function setAndClear(name: string, offset: number): Register {
      const store = (value: number): void => {
        bits.value = value;
        update();
      };
      const common = { mask: ALL, byteLanes: false };
      const bits = device.register({ ...common, name: `${name}SET`, offset, write: (ones, old) => store(old | ones) });
      device.register({
        ...common,
        name: `${name}CLR`,
        offset: offset + 4,
        peek: () => bits.value,
        stableUntil: UNTIL_DISTURBED,
        write: (ones) => store(bits.value & ~ones),
      });
      return bits;
    }

    const outputEnable = setAndClear("OUTEN", 0x10);
    setAndClear("ALTFUNC", 0x18);
    const interruptEnable = setAndClear("INTEN", 0x20);
    const isEdge = setAndClear("INTTYPE", 0x28);
    const polarity = setAndClear("INTPOL", 0x30);
    const status = device.register({
      name: "INTSTATUS",
      offset: 0x38,
      byteLanes: false,
      write(ones, previous) {
        status.value = previous & ~ones;
        update();
      },
    });
    // In these two arrays, the index is the mask of the pins that an access reaches.
    for (const [half, name] of ["MASKLOWBYTE", "MASKHIGHBYTE"].entries()) {
      for (let index = 0; index < 256; index++) {
        const mask = index << (8 * half);
        device.register({
          name: `${name}${index}`,
          offset: 0x400 * (half + 1) + 4 * index,
          peek: () => data.value & mask,
          stableUntil: UNTIL_DISTURBED,
          write: (value, _, lanes) => setOutputs(value, mask & lanes),
        });
      }
    }
    identifyPart(device, 0x820);
    device.onReset(() => {
      device.resetRegisters();
      update();
    });
  },
};
