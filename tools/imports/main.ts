// Checks that each package imports only what rules.ts allows. Takes the workspace's folder; the default is this one.
import { fileURLToPath } from "node:url";
import { checkImports } from "./check.ts";

const problems = checkImports(process.argv[2] ?? fileURLToPath(new URL("../..", import.meta.url)));
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
else console.log("Package imports follow the rules.");
