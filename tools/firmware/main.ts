// Rebuilds the ELF files under examples/. With --check, it only reports those that differ from a fresh build.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { findExamples, rebuild } from "./rebuild.ts";

const EXAMPLES = fileURLToPath(new URL("../../examples", import.meta.url));

function main(): void {
  const { values } = parseArgs({ options: { check: { type: "boolean" } } });
  for (const example of findExamples(EXAMPLES)) {
    for (const [name, built] of rebuild(join(EXAMPLES, example))) {
      const path = join(EXAMPLES, example, name);
      const label = `examples/${example}/${name}`;
      if (existsSync(path) && readFileSync(path).equals(built)) {
        console.log(`${label} is up to date`);
      } else if (values.check) {
        console.error(`${label} differs from what its source builds here. Run \`npm run firmware\` and commit it.`);
        process.exitCode = 1;
      } else {
        writeFileSync(path, built);
        console.log(`${label} rebuilt`);
      }
    }
  }
}

try {
  main();
} catch (error) {
  console.error(`firmware: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
