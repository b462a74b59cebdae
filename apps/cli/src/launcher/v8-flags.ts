// V8's flags belong to the whole process, so the command sets them and no library does.

/** Each setting with V8's default. A flag that V8 does not know is an error, so each names the versions that have it. */
const SETTINGS = [
  // Translated code bounds its own depth, and returns when its budget of cycles ends.
  { tuned: "--no-wasm-stack-checks", usual: "--wasm-stack-checks", lastVersion: 13 },
  { tuned: "--experimental-wasm-branch-hinting", usual: "--no-experimental-wasm-branch-hinting", lastVersion: 12 },
  // V8 may take the translator's short-lived graphs for long-lived ones, which costs a large guest 200 MB.
  { tuned: "--no-allocation-site-pretenuring", usual: "--allocation-site-pretenuring", lastVersion: 13 },
  // Node 20 would optimise much JavaScript that has nearly done its work, while translated code waits for the compiler.
  { tuned: "--interrupt-budget=500000", usual: "--interrupt-budget=67584", lastVersion: 11 },
];

type SetFlags = (flags: string) => void;

/** The binding under `node:v8` loads in a twentieth of the time, in the versions of Node that still offer it. */
function findSetter(): SetFlags {
  const { noDeprecation } = process;
  try {
    process.noDeprecation = true;
    const { setFlagsFromString } = Reflect.get(process, "binding")("v8");
    if (typeof setFlagsFromString === "function") return setFlagsFromString;
  } catch {
    // The module is only slower.
  } finally {
    Reflect.set(process, "noDeprecation", noDeprecation);
  }
  return require("node:v8").setFlagsFromString;
}

/** Node's own modules come with a code cache that holds only under the usual flags, so those are put back for a load. */
export class V8Flags {
  private readonly set = findSetter();
  private readonly settings = SETTINGS.filter(
    ({ lastVersion }) => Number.parseInt(process.versions.v8, 10) <= lastVersion,
  );
  private holds = 0;

  /** Only the main thread may put the flags back, or threads would spoil each other's loads. */
  constructor(private readonly mayHold: boolean) {}

  tune(): void {
    for (const { tuned } of this.settings) this.set(tuned);
  }

  /** Puts the usual flags back until the function that it returns has been called. */
  hold(): () => void {
    if (!this.mayHold) return () => {};
    if (this.holds++ === 0) for (const { usual } of this.settings) this.set(usual);
    return () => {
      if (--this.holds === 0) this.tune();
    };
  }
}
