/** What one package may depend on. */
export interface Rule {
  /** Workspace packages, without the scope. */
  mayImport: readonly string[];
  /** For some of those, the one source file that may import it. */
  onlyIn?: Readonly<Record<string, string>>;
  /** Set where the package must stay embeddable with nothing but Node. */
  noThirdParty?: boolean;
}

export const SCOPE = "@tandemsim/";

const PARTS: Record<string, Rule> = {
  cpu: { mayImport: [], noThirdParty: true },
  arm: { mayImport: ["cpu"], noThirdParty: true },
  riscv: { mayImport: ["cpu"], noThirdParty: true },
  iss: { mayImport: ["arm", "cpu"], noThirdParty: true },
  "model-file": { mayImport: [] },
  xml: { mayImport: [] },
  dwarf: { mayImport: [], noThirdParty: true },
  kernel: { mayImport: [], noThirdParty: true },
  link: { mayImport: [] },
  analyzer: { mayImport: [] },
  report: { mayImport: [] },
  gdb: { mayImport: [] },
  devices: { mayImport: ["kernel"] },
  verilog: { mayImport: ["devices"] },
  backplane: { mayImport: ["kernel", "link"] },
  timewarp: { mayImport: ["link"] },
  sesame: { mayImport: ["link"] },
  dataflow: { mayImport: ["link", "xml"] },
  explore: { mayImport: [] },
};

const ENGINES = Object.keys(PARTS).filter((name) => name !== "iss");
const SIMULATOR = [
  "analyzer",
  "arm",
  "backplane",
  "cpu",
  "devices",
  "dwarf",
  "gdb",
  "kernel",
  "link",
  "model-file",
  "report",
  "riscv",
  "verilog",
  "xml",
];

/** The rule for each package folder. Only those after the parts know more than one engine. */
export const RULES: ReadonlyMap<string, Rule> = new Map([
  ...Object.entries(PARTS).map(([name, rule]): [string, Rule] => [`packages/${name}`, rule]),
  [
    "packages/machine",
    { mayImport: SIMULATOR, onlyIn: { arm: "src/platform/core-types.ts", riscv: "src/platform/core-types.ts" } },
  ],
  ["packages/studies", { mayImport: [...ENGINES, "machine"] }],
  ["packages/prototype", { mayImport: [...ENGINES, "machine", "studies"] }],
  ["apps/cli", { mayImport: [...ENGINES, "machine", "studies", "prototype"] }],
]);

/** The entries that a package has beside its main one, so that a run need not load all of it at start-up. */
export const SECOND_ENTRIES: readonly string[] = [
  `${SCOPE}arm/m-profile`,
  `${SCOPE}cpu/emulator`,
  `${SCOPE}cpu/instruments`,
  `${SCOPE}machine/tlm`,
  `${SCOPE}model-file/yaml`,
  `${SCOPE}link/backoff`,
];
