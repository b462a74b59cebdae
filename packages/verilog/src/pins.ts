// Between the header that Verilator writes for a design, and the one that the harness needs.
import { VerilogError } from "./design.ts";
import { type Port, SIGNALS, type Wiring } from "./roles.ts";

const DECLARATION = /VL_(IN|OUT|INOUT)(?:8|16|64|W)?\(&(\w+),(\d+),(\d+)/g;
const DIRECTIONS = { IN: "input", OUT: "output", INOUT: "inout" } as const;
const ADDRESSES = ["paddr", "haddr", "adr"];
const DATA = ["pwdata", "prdata", "hwdata", "hrdata", "wdata", "rdata"];
const STROBES = ["pstrb", "sel"];
const MAX_INTERRUPTS = 32;

export function portsIn(header: string): Port[] {
  return [...header.matchAll(DECLARATION)].map(([, direction, member, first, last]) => ({
    name: member
      .replace(/^__SYM__/, "")
      .replace(/__0([0-9A-Fa-f]{2})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16))),
    member,
    direction: DIRECTIONS[direction as keyof typeof DIRECTIONS],
    width: Math.abs(Number(first) - Number(last)) + 1,
    lowestBit: Math.min(Number(first), Number(last)),
  }));
}

/** Each bit of a port is a line, with its name and its level in C++. */
export function interruptsOf({ ports }: Wiring): { name: string; level: string }[] {
  const lines = ["interrupt", "interrupt-n"].flatMap((role) =>
    (ports.get(role) ?? []).flatMap(({ name, member, width, lowestBit }) =>
      Array.from({ length: width }, (_, bit) => ({
        name: width === 1 ? name : `${name}${lowestBit + bit}`,
        level: `(${role === "interrupt" ? "" : "~"}top.${member} >> ${bit} & 1u)`,
      })),
    ),
  );
  if (lines.length <= MAX_INTERRUPTS) return lines;
  throw new VerilogError(`it has ${lines.length} interrupts, and may have ${MAX_INTERRUPTS}`, "ports");
}

/**
 * The bytes that its bus carries. Sixteen bits of data may be a bus of that width, which takes a word in two transfers, or a
 * short register on a wider one. Its strobes or its address tell which.
 */
function lanesOf({ ports }: Wiring, hasWordAddresses: boolean): { lanes: number; splitsWords: boolean } {
  const portsOf = (roles: readonly string[]): Port[] => roles.flatMap((role) => ports.get(role) ?? []);
  const bits = Math.max(0, ...portsOf(DATA).map(({ width }) => width)) || 32;
  if (bits <= 8 || bits > 16) return { lanes: bits <= 8 ? 1 : 4, splitsWords: false };
  const [[strobes], [address]] = [portsOf(STROBES), portsOf(ADDRESSES)];
  const lowestBit = address?.lowestBit ?? 0;
  if (lowestBit === 1 || (lowestBit === 0 && strobes?.width === 2)) return { lanes: 2, splitsWords: true };
  return { lanes: lowestBit > 1 || hasWordAddresses || strobes?.width === 4 ? 4 : 2, splitsWords: false };
}

/** A function for each role, whether the design has its port or not. */
export function pinsHeader(wiring: Wiring, hasWordAddresses: boolean): string {
  const { bus, ports, constants } = wiring;
  const { lanes, splitsWords } = lanesOf(wiring, hasWordAddresses);
  const wordShift = splitsWords ? 1 : 2;
  const drive = (role: string, value = "value"): string[] =>
    (ports.get(role) ?? []).map(({ member, width, lowestBit }) => {
      const shift = ADDRESSES.includes(role) ? lowestBit || (hasWordAddresses ? wordShift : 0) : 0;
      return `top.${member} = ${value} >> ${shift} & ${2 ** width - 1}u;`;
    });
  const signals = SIGNALS[bus].map(({ names: [role], direction, otherwise }) => {
    if (direction === "input") return `void ${role}(uint32_t value) { ${drive(role).join(" ")} }`;
    const [port] = ports.get(role) ?? [];
    return `uint32_t ${role}() const { return ${port ? `top.${port.member}` : otherwise}; }`;
  });
  const members = [
    "Vdesign &top;",
    `static constexpr uint32_t LANES = ${lanes};`,
    `static constexpr bool SPLITS_WORDS = ${splitsWords};`,
    `static constexpr bool IS_PIPELINED = ${ports.has("stall")};`,
    `void tie() { ${[...constants].map(([{ member }, value]) => `top.${member} = ${value}u;`).join(" ")} }`,
    `void clock(uint32_t value) { ${drive("clock").join(" ")} }`,
    `void reset(uint32_t value) { ${[...drive("reset"), ...drive("reset-n", "~value")].join(" ")} }`,
    `uint32_t interrupts() const { return ${["0u", ...interruptsOf(wiring).map(({ level }, bit) => `${level} << ${bit}`)].join(" | ")}; }`,
    ...signals,
  ];
  return `#include "Vdesign.h"\n\nstruct Pins {\n  ${members.join("\n  ")}\n};\n\n#include "${bus}.h"\n`;
}
