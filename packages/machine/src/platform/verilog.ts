// The device type `verilog`. Its options say what to build, and the true type follows from that.
import type { AnyDeviceType, DeviceOptions, DeviceType } from "@tandemsim/devices";
import { Mistake, type Path, resolvePath } from "@tandemsim/model-file";
import type { BuiltDesign, DesignSpec } from "@tandemsim/verilog";

export const VERILOG = "verilog";

/** It stands in for the true type while a platform is read. */
const UNBUILT_VERILOG: DeviceType = {
  description: "A peripheral of your own on APB, AHB-Lite or Wishbone, from its Verilog",
  size: 0x1000,
  options: {
    sources: { kind: "list", description: "Its Verilog and SystemVerilog files." },
    top: { kind: "text", default: "", description: "Its module. The default is the one that no other uses." },
    bus: { kind: "text", default: "auto", choices: ["auto", "apb", "ahb-lite", "wishbone"] },
    parameters: { kind: "list", default: "", description: "Values for the module's parameters." },
    defines: { kind: "list", default: "", description: "Values for macros." },
    ports: {
      kind: "list",
      default: "",
      description: "A role, a number or none, for each port whose name does not tell.",
    },
    wordAddresses: { kind: "boolean", default: false, description: "Whether its address counts words, and not bytes." },
    size: { kind: "size", default: 0x1000, min: 4, max: 2 ** 32, description: "The address space that it takes." },
    waveform: { kind: "output", default: "none", description: "A VCD file for all its signals." },
  },
  create() {
    throw new Error("its design has not been built");
  },
};

/** All that a platform may name as a device's `type`, given those of the devices package. */
export function withVerilog(types: ReadonlyMap<string, AnyDeviceType>): ReadonlyMap<string, AnyDeviceType> {
  return new Map(types).set(VERILOG, UNBUILT_VERILOG);
}

function entriesOf(list: unknown): string[] {
  return String(list)
    .split("\n")
    .flatMap((entry) => entry.trim() || []);
}

function pairsOf(list: unknown): Record<string, string> {
  const pairs = entriesOf(list).map((entry) => /^(.*?)\s*(?:=\s*(.*))?$/.exec(entry) as RegExpExecArray);
  return Object.fromEntries(pairs.map(([, key, value = "1"]) => [key, value]));
}

/** `path` leads to the device, and its `options` are complete. Throws Mistake. */
export async function buildVerilog(
  options: DeviceOptions,
  folder: string,
  path: Path,
  label: string,
): Promise<BuiltDesign> {
  const { buildDesign, VerilogError } = await import("@tandemsim/verilog");
  const spec: DesignSpec = {
    sources: entriesOf(options.sources).map((file) => resolvePath(folder, file)),
    top: String(options.top) || undefined,
    bus: options.bus === "auto" ? undefined : (options.bus as DesignSpec["bus"]),
    parameters: pairsOf(options.parameters),
    defines: pairsOf(options.defines),
    ports: pairsOf(options.ports),
    wordAddresses: options.wordAddresses === true,
  };
  try {
    return await buildDesign(spec);
  } catch (error) {
    throw error instanceof VerilogError
      ? new Mistake([...path, "options", error.key], `${label}: ${error.message}`)
      : error;
  }
}

export async function verilogTypeOf(design: BuiltDesign, { size, waveform }: DeviceOptions): Promise<AnyDeviceType> {
  const { deviceTypeOf } = await import("@tandemsim/verilog");
  return {
    ...deviceTypeOf(design, { size: Number(size), waveform: String(waveform) }),
    options: UNBUILT_VERILOG.options,
  };
}
