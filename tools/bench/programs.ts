/** One of the C programs in tools/guests, and how it is built. */
export interface Program {
  name: string;
  state: "arm" | "thumb";
  optimisation: "O2" | "O3" | "Os";
}

export interface TimedProgram extends Program {
  /** The program's argument. It gives every simulator at least two seconds, so that start-up is a small part of a run. */
  repeats: number;
}

export const HELLO: Program = { name: "hello", state: "arm", optimisation: "O2" };

export const PROGRAMS: readonly TimedProgram[] = [
  { name: "nbody", state: "arm", optimisation: "O2", repeats: 10_000 },
  { name: "raytrace", state: "thumb", optimisation: "O2", repeats: 2_500 },
  { name: "ledger", state: "arm", optimisation: "O2", repeats: 13_000 },
  { name: "bytecode", state: "arm", optimisation: "O2", repeats: 13_000 },
  { name: "compress", state: "arm", optimisation: "O3", repeats: 13_000 },
  { name: "aes", state: "thumb", optimisation: "O2", repeats: 48_000 },
  { name: "sha256", state: "arm", optimisation: "O3", repeats: 60_000 },
  { name: "dsp", state: "arm", optimisation: "O3", repeats: 22_000 },
  { name: "containers", state: "arm", optimisation: "Os", repeats: 10_000 },
  { name: "search", state: "thumb", optimisation: "Os", repeats: 20_000 },
  { name: "json", state: "thumb", optimisation: "O2", repeats: 58_000 },
  { name: "bignum", state: "arm", optimisation: "O2", repeats: 11_000 },
];
