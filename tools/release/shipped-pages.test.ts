import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../testing/folder-with.ts";
import { brokenLinksIn } from "./markdown.ts";
import { pagesOfCommand, pagesOfLibrary, shipPages } from "./shipped-pages.ts";

const CODE = "```js\nhandlers[0](event);\n```\n";
const FILES = {
  "packages/bus/README.md": `# Bus\n${CODE}[Timing](../../docs/timing.md#waits), [up](#bus), [web](https://example.com/a.md)`,
  "docs/timing.md":
    "## Waits\n[The bus](../packages/bus/README.md), [caches\nand so on](caches.md), [all](../examples)",
  "docs/caches.md": "![A cache](cache.png)",
  "docs/cache.png": "picture",
  "examples/duo/README.md": "[Caches](../../docs/caches.md)",
};

function ship(pagesOf, files = FILES) {
  const [root, copy] = [folderWith(files), folderWith({})];
  shipPages(root, "packages/bus", pagesOf(root, "packages/bus"), copy);
  const shipped = readdirSync(copy, { recursive: true }).filter((file) => file.includes("."));
  return Object.fromEntries(shipped.map((file) => [file, readFileSync(join(copy, file), "utf8")]));
}

test("a library gets the pages that its README links to, and their further links become text", () => {
  expect(ship(pagesOfLibrary)).toEqual({
    "README.md": `# Bus\n${CODE}[Timing](dist/docs/timing.md#waits), [up](#bus), [web](https://example.com/a.md)`,
    "dist/docs/timing.md": "## Waits\n[The bus](../../README.md), caches\nand so on, all",
  });
});

test("the command gets all that can be reached", () => {
  expect(ship(pagesOfCommand)).toMatchObject({
    "dist/docs/timing.md": expect.stringContaining("[caches\nand so on](caches.md)"),
    "dist/docs/caches.md": FILES["docs/caches.md"],
    "dist/docs/cache.png": "picture",
    "dist/examples/duo/README.md": FILES["examples/duo/README.md"],
  });
});

test("a link to a missing file stops the packing", () => {
  expect(() => ship(pagesOfLibrary, { "packages/bus/README.md": "[Gone](../../docs/gone.md)" })).toThrow(
    "packages/bus/README.md: a link leads to docs/gone.md, which does not exist",
  );
});

test("a link is broken if its file or its heading is missing", () => {
  const root = folderWith({ "a.md": `# A\n## A\n${CODE}[1](#a-1) [2](#a-2) [3](b.md#b) [4](c.md)`, "b.md": "# B" });
  expect(brokenLinksIn(join(root, "a.md"))).toEqual(["#a-2", "c.md"]);
});
