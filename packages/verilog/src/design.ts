export const BUSES = ["apb", "ahb-lite", "wishbone"] as const;
export type Bus = (typeof BUSES)[number];

/** A user's peripheral, and how it is joined to a bus. */
export interface DesignSpec {
  /** The paths of Verilog and SystemVerilog files. Their folders are searched for includes and for missing modules. */
  sources: readonly string[];
  /** The default is the one module that no other uses. */
  top?: string;
  /** The default follows from the names of its ports. */
  bus?: Bus;
  /** The values of the top's parameters, and of macros, as they are written in Verilog. */
  parameters?: Readonly<Record<string, string>>;
  defines?: Readonly<Record<string, string>>;
  /** By port, for those whose names do not tell: a role, a number to tie an input to, or `none`. */
  ports?: Readonly<Record<string, string>>;
  /** Whether its address counts words, and not bytes. A port such as `[7:2]` says so itself. */
  wordAddresses?: boolean;
}

/** A design that cannot be built or run. The message is for the user. */
export class VerilogError extends Error {
  override name = "VerilogError";

  constructor(
    message: string,
    /** The field of the `DesignSpec` that is at fault. */
    readonly key: keyof DesignSpec = "sources",
  ) {
    super(message);
  }
}
