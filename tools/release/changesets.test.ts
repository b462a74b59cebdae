import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import parse from "@changesets/parse";
import { expect, test } from "vitest";
import { publishedPackages, ROOT } from "./workspace.ts";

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
