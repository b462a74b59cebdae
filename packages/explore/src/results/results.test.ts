import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inTemporaryFolder } from "../../../../tools/testing/temporary-folder.ts";
import { csvLines } from "./csv.ts";
import { Spool } from "./spool.ts";

test("CSV quotes what it must, and disarms formulas but not numbers", () => {
  const rows = [
    [-1.5, null, true, 'a "b", c'],
    ["=1+1", " @x", "-2", "a;=b\n+c"],
  ];
  expect([...csvLines(["+x", "y"], rows)]).toEqual([
    "\ufeff'+x,y\r\n",
    '-1.5,,true,"a ""b"", c"\r\n',
    `'=1+1,' @x,'-2,"a;'=b\n'+c"\r\n`,
  ]);
});

test("a spool gives its items back as often as asked, and leaves no file", () => {
  inTemporaryFolder((folder) => {
    const items = Array.from({ length: 3000 }, (_, index) => ({ text: "µ\n€".repeat(index % 50) }));
    const spool = new Spool(join(folder, "spool"));
    for (const item of items) spool.push(item);
    expect([[...spool], [...spool], readdirSync(folder)]).toEqual([items, items, []]);
    spool.close();
  });
});
