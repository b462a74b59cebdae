// What the peripherals of Arm's Cortex-M System Design Kit have in common.
import type { Device, OptionSpec } from "../../device/device.ts";
import { identify } from "../common-registers.ts";

export const CLOCK_OPTION: OptionSpec = {
  kind: "frequency",
  default: 25_000_000,
  description: "The clock that it counts.",
};

/** Declares the identification registers, from a part number of 12 bits. */
export function identifyPart(device: Device, part: number): void {
  device.register({ name: "PeriphID4", offset: 0xfd0, access: "ro", reset: 4 });
  identify(device, 0x001bb000 | part);
}
