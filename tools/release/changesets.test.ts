import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import parse from "@changesets/parse";
import { expect, test } from "vitest";
import { folderWith } from "../testing/folder-with.ts";
import { applyChangesets } from "./versions.ts";
import { execute, publishedPackages, ROOT, readManifest } from "./workspace.ts";

// A formatter for Markdown turns front matter into a heading, which would otherwise come out only at a release.
test("every changeset parses, and names packages that exist", () => {
  const names = publishedPackages().map(({ name }) => name);
  for (const file of readdirSync(join(ROOT, ".changeset")).filter((name) => name.endsWith(".md"))) {
    const { releases, summary } = parse(readFileSync(join(ROOT, ".changeset", file), "utf8"));
    expect(summary, file).not.toBe("");
    expect(releases, file).not.toEqual([]);
    for (const { name } of releases) expect(names, file).toContain(name);
  }
});

test("the top of the workspace has the command's version, which `npm run release -- --apply` sees to", () => {
  expect(readManifest(ROOT).version).toBe(readManifest(join(ROOT, "apps/cli")).version);
});

test("a changelog lists what the changesets say, and new versions of dependencies after the first", () => {
  const own = (file) => ({ [file]: readFileSync(join(ROOT, file), "utf8") });
  const root = folderWith({
    ...own(".changeset/config.json"),
    ...own(".changeset/changelog.cjs"),
    "package.json": { name: "top", version: "0.0.0", private: true },
    "pnpm-workspace.yaml": "packages: [packages/*, apps/*]",
    "packages/bus/package.json": { name: "bus", version: "0.0.0" },
    "apps/cli/package.json": { name: "cli", version: "0.0.0", dependencies: { bus: "workspace:*" } },
    ".changeset/first.md": "---\nbus: minor\ncli: minor\n---\n\n- Runs.\n- Stops.\n",
  });
  execute(root, "git", "init");
  applyChangesets(root);
  writeFileSync(join(root, ".changeset/second.md"), "---\nbus: patch\n---\n\nStops\nsooner.\n");
  applyChangesets(root);

  const lines = (folder) => readFileSync(join(root, folder, "CHANGELOG.md"), "utf8").match(/^.+$/gm);
  const first = ["## 0.1.0", "### Minor Changes", "- Runs.", "- Stops."];
  expect(lines("packages/bus")).toEqual(["# bus", "## 0.1.1", "### Patch Changes", "- Stops", "  sooner.", ...first]);
  expect(lines("apps/cli")).toEqual(["# cli", "## 0.1.1", "### Patch Changes", "- Uses `bus@0.1.1`.", ...first]);
  expect(readManifest(root).version).toBe("0.1.1");
});
