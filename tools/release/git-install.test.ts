import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll } from "vitest";
import { testInstalledCommand } from "./installed-command.ts";
import { copyCheckout, execute } from "./workspace.ts";

const top = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
const user = join(top, "user");
afterAll(() => rmSync(top, { recursive: true, force: true }));

// npm installs the toolchain and builds every package.
beforeAll(() => {
  const repository = join(top, "repository");
  copyCheckout(repository);
  mkdirSync(user);
  writeFileSync(join(user, "package.json"), "{}");
  execute(user, "npm", "install", "--prefer-offline", "--no-audit", `git+${pathToFileURL(repository)}`);
  rmSync(repository, { recursive: true });
}, 900_000);

testInstalledCommand(user);
