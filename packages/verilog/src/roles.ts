// What each port of a design is for, from its name.
import { BUSES, type Bus, type DesignSpec, VerilogError } from "./design.ts";

export interface Port {
  readonly name: string;
  /** Its name in C++. */
  readonly member: string;
  readonly direction: "input" | "output" | "inout";
  readonly width: number;
  readonly lowestBit: number;
}

/** One of a bus's signals. It is known by any of its `names`, of which the first is its role. */
export interface Signal {
  readonly names: readonly string[];
  readonly direction: "input" | "output";
  /** For one that a design may lack. If it is an output, it then has this value. */
  readonly otherwise?: number;
}

const input = (names: string, otherwise?: number): Signal => ({
  names: names.split(" "),
  direction: "input",
  otherwise,
});
const output = (names: string, otherwise?: number): Signal => ({
  names: names.split(" "),
  direction: "output",
  otherwise,
});

/** The first of each tells a design's bus. */
export const SIGNALS: Record<Bus, readonly Signal[]> = {
  apb: [
    input("penable"),
    input("psel pselx"),
    input("pwrite", 0),
    input("paddr", 0),
    input("pwdata", 0),
    input("pstrb", 0),
    output("prdata", 0),
    output("pready", 1),
    output("pslverr", 0),
  ],
  "ahb-lite": [
    input("htrans"),
    input("hsel hselx", 0),
    input("hwrite", 0),
    input("haddr", 0),
    input("hsize", 0),
    input("hprot", 0),
    input("hwdata", 0),
    input("hready hreadyin", 0),
    output("hrdata", 0),
    output("hreadyout hready", 1),
    output("hresp", 0),
  ],
  wishbone: [
    input("stb"),
    input("cyc", 0),
    input("we wen", 0),
    input("adr addr", 0),
    input("sel", 0),
    input("wdata dat data datw wdat datmosi", 0),
    output("rdata dat data datr rdat datmiso", 0),
    output("ack"),
    output("err", 0),
    output("stall", 0),
  ],
};

/** Several ports may have one of these. A pattern is for a name's words, with `_` between them. */
const COMMON = {
  clock: { direction: "input", pattern: /(clk|clock|clk_?g)$/ },
  "reset-n": { direction: "input", pattern: /(^|_)n_?[a-z]?(rst|reset)$|(rst|reset)_?(n|b|l|ni)$/ },
  reset: { direction: "input", pattern: /(?<!n)(rst|reset)$/ },
  "interrupt-n": {
    direction: "output",
    pattern: /(^|_)n_?(irqs?|intr?|interrupts?)$|(irqs?|intr|interrupts?|(^|_)int)_?n$|[^o]int_?n$/,
  },
  interrupt: { direction: "output", pattern: /(irqs?|intr|interrupts?|(^|_)inta?|[^o]int)$/ },
} as const;
/** These only look like resets. */
const OTHER_WORDS = /burst|first|worst/g;

const MAX_BITS = 32;
const FILLERS = ["i", "o", "in", "out"];

export interface Wiring {
  readonly bus: Bus;
  /** By role. */
  readonly ports: ReadonlyMap<string, readonly Port[]>;
  readonly constants: ReadonlyMap<Port, number>;
}

function wordsOf(name: string): string[] {
  return name
    .toLowerCase()
    .split("_")
    .filter((word) => word !== "" && !FILLERS.includes(word));
}

function isSignal(port: Port, { names, direction }: Signal): boolean {
  const words = wordsOf(port.name);
  // A bus's signal ends its name, as in `wb_dat_i`, but for a channel's letter, as in `dat_w` or `HSELS`.
  const endings = [
    words.at(-1),
    words.slice(-2).join(""),
    ...(names[0].length > 3 ? [words.at(-1)?.replace(/s$/, "")] : []),
  ];
  return port.direction === direction && names.some((name) => endings.includes(name));
}

function roleOf(port: Port, bus: Bus): string | undefined {
  const signal = SIGNALS[bus].find((each) => isSignal(port, each));
  if (signal) return signal.names[0];
  const words = wordsOf(port.name.replace(/([a-z])([A-Z])/g, "$1_$2"))
    .join("_")
    .replace(OTHER_WORDS, "word");
  const fits = ({ direction, pattern }: (typeof COMMON)[keyof typeof COMMON]): boolean =>
    direction === port.direction && (direction === "output" || port.width === 1) && pattern.test(words);
  return Object.entries(COMMON).find(([, each]) => fits(each))?.[0];
}

/** Tied to 0, an input that is really a reset would quietly hold the design still, or never reset it. */
function checkUnused({ name, direction, width }: Port): void {
  if (direction === "input" && width === 1 && /rst|reset/.test(name.toLowerCase().replace(OTHER_WORDS, "")))
    throw new VerilogError(`${name} may be a reset; give it in "ports" as reset, reset-n or a number`, "ports");
}

function busOf(ports: readonly Port[], given: Readonly<Record<string, string>>): Bus {
  const roles = Object.values(given).map((role) => role.toLowerCase());
  const found = BUSES.filter(
    (bus) => roles.includes(SIGNALS[bus][0].names[0]) || ports.some((port) => isSignal(port, SIGNALS[bus][0])),
  );
  if (found.length === 1) return found[0];
  if (found.length > 1)
    throw new VerilogError(`it has the ports of ${found.join(" and ")}; say which is its "bus"`, "bus");
  const names = ports.map(({ name }) => name).join(", ");
  throw new VerilogError(
    `it has no port such as PENABLE, HTRANS or STB_I; give the roles of ${names} as "ports"`,
    "ports",
  );
}

function checkRole(port: Port, role: string, bus: Bus): void {
  const directions = new Map<string, string>([
    ...SIGNALS[bus].map(({ names, direction }) => [names[0], direction] as const),
    ...Object.entries(COMMON).map(([name, { direction }]) => [name, direction] as const),
  ]);
  const direction = directions.get(role);
  if (direction === undefined)
    throw new VerilogError(
      `${port.name} cannot be "${role}"; it may be a number, none, or one of ${[...directions.keys()].join(", ")}`,
      "ports",
    );
  if (direction !== port.direction)
    throw new VerilogError(`${role} is an ${direction}, and ${port.name} an ${port.direction}`, "ports");
  if (port.width > MAX_BITS)
    throw new VerilogError(`${port.name} has ${port.width} bits, and a bus has ${MAX_BITS}`, "ports");
}

function constantOf(port: Port, text: string): number {
  const value = Number(text.replaceAll("_", ""));
  if (port.direction === "input" && port.width <= MAX_BITS && Number.isInteger(value) && value < 2 ** port.width)
    return value;
  throw new VerilogError(
    `${port.name}, an ${port.direction} of ${port.width} bits, cannot be tied to ${text}`,
    "ports",
  );
}

/** Inputs that have no role are tied to 0. Throws `VerilogError`. */
export function wiringOf(all: readonly Port[], { bus: named, ports: given = {} }: DesignSpec): Wiring {
  const stranger = Object.keys(given).find((name) => !all.some((port) => port.name === name));
  if (stranger !== undefined)
    throw new VerilogError(`it has no port "${stranger}"; it has ${all.map(({ name }) => name).join(", ")}`, "ports");
  const bus = named ?? busOf(all, given);
  const taken = Object.values(given).map((role) => role.toLowerCase());
  const ports = new Map<string, Port[]>();
  const constants = new Map<Port, number>();
  for (const port of all) {
    const isGiven = Object.hasOwn(given, port.name);
    const role = isGiven ? given[port.name].toLowerCase() : roleOf(port, bus);
    if (role === undefined) checkUnused(port);
    if (role === undefined || role === "none" || (!isGiven && taken.includes(role) && !(role in COMMON))) continue;
    if (/^\d/.test(role)) constants.set(port, constantOf(port, role));
    else {
      checkRole(port, role, bus);
      ports.set(role, [...(ports.get(role) ?? []), port]);
    }
  }
  for (const {
    names: [role],
    otherwise,
  } of [...SIGNALS[bus], { names: ["clock"], otherwise: undefined }]) {
    const found = ports.get(role) ?? [];
    if (found.length === 0 && otherwise === undefined)
      throw new VerilogError(
        `no port's name says that it is ${role}; name one in "ports", as in { PORT: ${role} }`,
        "ports",
      );
    if (found.length > 1 && role !== "clock")
      throw new VerilogError(
        `${found.map(({ name }) => name).join(" and ")} could each be ${role}; say which in "ports"`,
        "ports",
      );
  }
  return { bus, ports, constants };
}
