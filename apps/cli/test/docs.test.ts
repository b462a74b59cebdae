import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { brokenLinksIn, localLinksIn } from "../../../tools/release/markdown.ts";
import { tandemsim } from "./command.ts";

const ROOT = fileURLToPath(new URL("../../../", import.meta.url));

const entriesOf = (folder) => readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`);
const read = (page) => readFileSync(join(ROOT, page), "utf8");

const MANUAL = entriesOf("docs").filter((file) => file.endsWith(".md"));
const READMES = [".", ...["apps", "packages", "examples"].flatMap(entriesOf)]
  .map((folder) => join(folder, "README.md"))
  .filter((page) => existsSync(join(ROOT, page)));

test.each([...READMES, ...MANUAL])("the links in %s lead somewhere", (page) => {
  expect(brokenLinksIn(join(ROOT, page))).toEqual([]);
});

test("the README links to every page of the manual", () => {
  expect(localLinksIn(read("README.md")).map(({ path }) => path)).toEqual(expect.arrayContaining(MANUAL));
});

test("every command is in the manual, and has an example in its help", () => {
  const list = tandemsim("--help").stdout.split("Commands:")[1].split("Example:")[0];
  const commands = list.match(/(?<=^ {2})\w+/gm).filter((command) => command !== "help");
  expect(commands).toContain("run");
  for (const command of commands) {
    expect(read("docs/command-line.md")).toContain(`| \`tandemsim ${command}`);
    expect(tandemsim(command, "--help").stdout).toMatch(new RegExp(`Example:\\n.*tandemsim ${command} `));
  }
}, 60_000);

test("the README's first screen has a command that runs for each architecture", () => {
  const commands = [
    ...read("README.md")
      .split("\n## ")[0]
      .matchAll(/`tandemsim run (examples[^`]+)`/g),
  ];
  expect(commands).toHaveLength(3);
  for (const [, command] of commands) {
    const [file, ...flags] = command.split(" ");
    expect(tandemsim("run", join(ROOT, file), ...flags)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/\w/),
    });
  }
});
