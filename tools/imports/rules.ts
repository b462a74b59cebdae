/** What one package may depend on. */
export interface Rule {
  /** Workspace packages, without the scope. */
  mayImport: readonly string[];
  /** Set where the package must stay embeddable with nothing but Node. */
  noThirdParty?: boolean;
}

export const SCOPE = "@tandemsim/";

const PARTS: Record<string, Rule> = {
  iss: { mayImport: [], noThirdParty: true },
  kernel: { mayImport: [], noThirdParty: true },
  link: { mayImport: [] },
  analyzer: { mayImport: [] },
  report: { mayImport: [] },
  gdb: { mayImport: [] },
  devices: { mayImport: ["kernel"] },
  backplane: { mayImport: ["kernel", "link"] },
  timewarp: { mayImport: ["link"] },
  sesame: { mayImport: ["kernel", "link"] },
  dataflow: { mayImport: ["link"] },
  explore: { mayImport: [] },
};

/** The rule for each package folder. Only `prototype` and the command know more than one engine. */
export const RULES: ReadonlyMap<string, Rule> = new Map([
  ...Object.entries(PARTS).map(([name, rule]): [string, Rule] => [`packages/${name}`, rule]),
  ["packages/prototype", { mayImport: Object.keys(PARTS) }],
  ["apps/cli", { mayImport: [...Object.keys(PARTS), "prototype"] }],
]);
