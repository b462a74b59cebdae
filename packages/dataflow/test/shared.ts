import { existsSync, readFileSync } from "node:fs";
import { beforeEach } from "vitest";

const FOLDER = new URL("../../../../shared/sdf3/", import.meta.url);

export const readCase = (name) => readFileSync(new URL(`../cases/csdf/${name}`, FOLDER));
export const readShared = (name) => readFileSync(new URL(name, FOLDER));

/** SDF3's graphs are under the GPL, and so lie beside the repository. Without them a suite skips, or fails in CI. */
export function needSharedGraphs() {
  if (existsSync(FOLDER)) return;
  const reason = "these tests need SDF3's test bench in ../shared/sdf3";
  if (!process.env.CI) console.warn(`Skipping: ${reason}`);
  beforeEach((context) => {
    if (process.env.CI) throw new Error(reason);
    context.skip(reason);
  });
}
