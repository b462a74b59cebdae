import { expect, test } from "vitest";
import { type Element, parseXml } from "./index.ts";

function rootOf(text: string): Element {
  const source = { file: "a.xml", kind: "a file", error: (message: string): Error => new RangeError(message) };
  return parseXml(text, source).one("root") as Element;
}

test("text is read through comments, references and character data", () => {
  const root = rootOf("<root>\r\n<a> 0x<!-- c -->1&#48; </a>tail<a/>tail\r\n<a><![CDATA[&lt;]]>&gt;</a></root>");
  expect(root.all("a").map(({ text, line }) => [text, line])).toEqual([
    ["0x10", 2],
    ["", 2],
    ["&lt;>", 3],
  ]);
});

test("errors are the caller's own, and name the line", () => {
  expect(() => rootOf("<root>\n<a>&nbsp;</a></root>").one("a")?.text).toThrow(
    new RangeError("a.xml:2: entities such as &nbsp; are not read; write the text itself"),
  );
});
