// Holds the mesh and the barrier to Tandemsim's promise.
import { checkConformance, loadPlatform } from "@tandemsim/machine";

const platform = await loadPlatform("platform.yaml");
for (const { name, difference, skipped } of await checkConformance(platform)) {
  console.log(`${name}: ${difference ?? skipped ?? "the same"}`);
  if (difference !== undefined) process.exitCode = 1;
}
