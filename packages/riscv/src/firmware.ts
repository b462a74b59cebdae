// Whether a RISC-V executable asks for more than this hart has.
import {
  type ElfImage,
  type FirmwareTarget,
  type Mismatch,
  parseElf,
  readAttributes,
  type SymbolTable,
} from "@tandemsim/cpu";

const SHT_RISCV_ATTRIBUTES = 0x70000003;
const TAG_ARCH = 5;
const FLAGS = "-march=rv32imac -mabi=ilp32";

/** With those that are parts of others, and those whose instructions are hints. RV32E is a subset of RV32I. */
const SUPPORTED = new Set(
  "i e m a c b zicsr zifencei zba zbb zbs zmmul zaamo zalrsc zca zicntr zihpm zihintpause zihintntl zicbop ztso".split(
    " ",
  ),
);
const MEANINGS: Readonly<Record<string, string>> = {
  f: "single-precision floating point",
  d: "double-precision floating point",
  q: "quad-precision floating point",
  v: "vectors",
  h: "hypervisor",
};
/** By bits 2 and 1 of the header's flags: the extension whose registers pass arguments. */
const FLOAT_ABIS = [undefined, "f", "d", "q"];

/** Takes a name such as `rv32i2p1_m2p0_zicsr2p0`, or `rv32gc`, apart. */
function extensionsOf(architecture: string): string[] {
  const groups = architecture
    .toLowerCase()
    .replace(/^rv\d+/, "")
    .split("_");
  return groups.flatMap((group) => {
    const start = group.search(/[zsx]/);
    const letters = (start < 0 ? group : group.slice(0, start)).replace(/\d+(p\d+)?/g, "").replace("g", "imafd");
    return start < 0 ? [...letters] : [...letters, group.slice(start).replace(/\d+p\d+$/, "")];
  });
}

function mismatchOf(sections: SymbolTable, flags: number): Mismatch | undefined {
  const [section] = sections.sectionsOfType(SHT_RISCV_ATTRIBUTES);
  const attributes = section && readAttributes(section, "riscv", (tag) => (tag % 2 === 1 ? "text" : "number"));
  const architecture = attributes?.texts.get(TAG_ARCH)?.slice(0, 1000);
  const named = new Set([...extensionsOf(architecture ?? ""), FLOAT_ABIS[(flags >> 1) & 3] ?? "i"]);
  const lacking = [...named]
    .filter((name) => !SUPPORTED.has(name))
    .map((name) => {
      const title = `${name[0].toUpperCase()}${name.slice(1)}`.replace(/\W/g, "?");
      return Object.hasOwn(MEANINGS, name) ? `${title} (${MEANINGS[name]})` : title;
    });
  if (lacking.length === 0) return undefined;
  const place = architecture === undefined ? "ELF header" : "build attributes";
  const what = `the extension${lacking.length > 1 ? "s" : ""} ${lacking.join(", ")}`;
  return { cause: `${place}: built for ${what}, which the core rv32imac lacks; build with ${FLAGS}`, isFatal: true };
}

export const RISCV_FIRMWARE: FirmwareTarget = {
  name: "RISC-V",
  wideName: "RV64",
  elfMachine: 243,
  ramBase: 0x80000000,
  dropsHeaders: true,
  uImage: { code: 26, name: "riscv" },
  compiler: `riscv64-unknown-elf-gcc ${FLAGS}`,
  libraryFlags: "--specs=picolibc.specs --oslib=semihost --crt0=semihost",
  mismatchOf,
};

/** Reads a statically linked RV32 executable. `name` is for messages. */
export function parseRiscvElf(bytes: Uint8Array, name: string): ElfImage {
  return parseElf(bytes, name, RISCV_FIRMWARE);
}
