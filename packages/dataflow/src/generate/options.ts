import type { SimulateOptions } from "../simulate.ts";

export const TARGETS = ["arm", "verilog"] as const;

/** The firmware is smart conservative, unless the `engine` is `conservative`. */
export interface GenerateOptions extends Pick<SimulateOptions, "useCase" | "iterations" | "time" | "engine"> {
  /** `arm` is a virtual platform, and the default. `verilog` is hardware, with its virtual prototype. */
  target?: (typeof TARGETS)[number];
  /** For `verilog`: the bytes of each core's RAM, in whole KiB. By default each has what its firmware needs, rounded up. */
  ram?: number;
  /** For `verilog`: where `make` looks for PicoRV32's source, from the generated folder. The default is `picorv32.v`. */
  picorv32?: string;
}
