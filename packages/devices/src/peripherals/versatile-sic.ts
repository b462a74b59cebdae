import type { DeviceType } from "../device/device.ts";
import { UNTIL_DISTURBED } from "../device/register.ts";
import { bitSet, inputLevels } from "./common-registers.ts";

/** The inputs that can also go straight to the primary controller's inputs of the same numbers. */
const PASSING = [21, 22, 23, 24, 25, 26, 27, 28, 29, 30];

export const versatileSic: DeviceType = {
  description: "The secondary interrupt controller of ARM's Versatile board",
  size: 0x1000,
  inputs: 32,
  outputs: ["irq", ...PASSING.map((input) => `pass${input}`)],
  byteLanes: false,
  restorable: true,
  create(device) {
    const [irq, ...passes] = device.outputs;
    const levels = inputLevels(device, changed);
    const raw = (): number => levels() | soft.value;
    const status = (): number => raw() & enable.value;

    function changed(): void {
      irq.set(status() !== 0);
      const passed = levels() & passing.value;
      for (const [index, input] of PASSING.entries()) passes[index].set((passed & (1 << input)) !== 0);
    }

    device.register({ name: "SIC_STATUS", offset: 0x00, access: "ro", peek: status, stableUntil: UNTIL_DISTURBED });
    device.register({ name: "SIC_RAWSTAT", offset: 0x04, access: "ro", peek: raw, stableUntil: UNTIL_DISTURBED });
    const enable = bitSet(device, { name: "SIC_ENSET", clear: "SIC_ENCLR", offset: 0x08, changed });
    const soft = bitSet(device, { name: "SIC_SOFTINTSET", clear: "SIC_SOFTINTCLR", offset: 0x10, mask: 1, changed });
    const passing = bitSet(device, {
      name: "SIC_PICENSET",
      clear: "SIC_PICENCLR",
      offset: 0x20,
      mask: 0x7fe00000,
      changed,
    });
  },
};
