import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../../../tools/testing/folder-with.ts";
import { findModule, originOf } from "../dist/index.js";

const exports = { ".": "./dist/index.js", "./timer": "./dist/timer.js" };

function project(version = "1.4.2") {
  return folderWith({
    "package.json": { name: "project", version: "9.0.0" },
    "node_modules/plain/package.json": { name: "plain", version, main: "main.js" },
    "node_modules/plain/main.js": "",
    "node_modules/plain/at@2.js": "",
    "node_modules/@acme/chips/package.json": { name: "@acme/chips", version, exports },
    "node_modules/@acme/chips/dist/package.json": { type: "module" },
    "node_modules/@acme/chips/dist/index.js": "",
    "node_modules/@acme/chips/dist/timer.js": "",
    "node_modules/bare/index.js": "",
    "chip/vendor/package.json": { name: "vendored", version, main: "v.js" },
    "chip/vendor/v.js": "",
    "chip/dog.js": "",
    "chip/dog@2.js": "",
  });
}

test.each([
  ["plain@^1.2", "node_modules/plain/main.js"],
  ["plain@1.4.2", "node_modules/plain/main.js"],
  ["plain@>=1 <2 || 3.x", "node_modules/plain/main.js"],
  ["plain@1.0 - 1.4", "node_modules/plain/main.js"],
  ["plain@~1.4/main.js", "node_modules/plain/main.js"],
  ["@acme/chips", "node_modules/@acme/chips/dist/index.js"],
  ["@acme/chips@1", "node_modules/@acme/chips/dist/index.js"],
  ["@acme/chips@^1.4/timer", "node_modules/@acme/chips/dist/timer.js"],
  ["@acme/chips/timer@^1.4", "node_modules/@acme/chips/dist/timer.js"],
  ["./vendor@^1", "chip/vendor/v.js"],
  ["dog@2.js", "chip/dog@2.js"],
  ["plain/at@2.js", "node_modules/plain/at@2.js"],
])("%s is found", (specifier, file) => {
  const top = project();
  expect(findModule(specifier, join(top, "chip"))).toBe(join(top, file));
});

test.each([
  ["plain@^2", "plain@^2 is asked for, but version 1.4.2 is installed, in TOP/node_modules/plain"],
  ["@acme/chips@~1.3/gone", "@acme/chips@~1.3 is asked for, but version 1.4.2 is installed, in TOP/node_modules/@acme"],
  ["@acme/chips/timer@<1", "@acme/chips@<1 is asked for, but version 1.4.2 is installed"],
  ["./vendor@2", "./vendor@2 is asked for, but version 1.4.2 is installed, in TOP/chip/vendor"],
  ["@acme/chips@1/gone", 'does not export "./gone"'],
  ["plain@latest", '"latest" is not a range of versions'],
  ["absent@^1", "absent@^1 is asked for, but no such package is installed for TOP/chip"],
  ["bare@^1", 'TOP/node_modules/bare has no package.json with a "version"'],
  ["./dog.js@1", './dog.js is a file, and only a package has a version; leave out "@1"'],
  ["./cat@2.js", 'module not found: "./cat@2.js"'],
])("%s is refused", (specifier, message) => {
  const top = project();
  expect(() => findModule(specifier, join(top, "chip"))).toThrow(message.replace("TOP", top));
});

test("a prerelease fits only a range that names one", () => {
  const top = project("1.5.0-beta.2");
  expect(() => findModule("plain@^1.4", top)).toThrow("a prerelease fits only");
  for (const range of ["^1.5.0-beta.1", "*"]) expect(findModule(`plain@${range}`, top)).toMatch(/main.js$/);
});

test.each([
  ["plain", { name: "plain", version: "1.4.2" }],
  ["@acme/chips/timer", { name: "@acme/chips", version: "1.4.2", file: "dist/timer.js" }],
  ["./vendor", { name: "vendored", version: "1.4.2" }],
  ["./dog.js", { name: "./dog.js" }],
  ["bare", { name: "../node_modules/bare/index.js" }],
])("the origin of %s", (specifier, origin) => {
  const folder = join(project(), "chip");
  expect(originOf(findModule(specifier, folder), folder)).toStrictEqual(origin);
});
