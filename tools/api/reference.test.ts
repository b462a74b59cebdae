import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../testing/folder-with.ts";
import { Declarations } from "./declarations.ts";
import { referencePage } from "./reference.ts";

const FILES = {
  "timers/index.d.ts": `import type { Line } from "../lines/index.js";
interface Options { period: number }
/** Counts down. */
export declare class Timer {
  /** A secret. */
  private count;
  /** Raises the line at zero. */
  start(options: Options, line: Line): void;
}
export {};`,
  "timers/extra.d.ts": 'import type { Timer } from "./index.js";\nexport declare function timer(): Timer;',
  "lines/index.d.ts": "export interface Line {}",
};
const MARKS = {
  timers: { Timer: "stable" },
  "timers/extra": { timer: "experimental" },
  lines: { Line: "experimental" },
};

test("a page has each entry's exports, with their marks, their comments and the types that they use", () => {
  const folder = folderWith(FILES);
  const entries = Object.keys(MARKS).map((specifier, i) => ({ specifier, types: join(folder, Object.keys(FILES)[i]) }));
  const page = referencePage("timers", entries.slice(0, 2), new Declarations(entries), MARKS);
  expect(page.slice(page.indexOf("## ")).replaceAll("````", "~~~").replaceAll("`", "'")).toBe(`## 'timers'

The stable exports: ['Timer'](#timer).

### Timer

**Stable.** Uses ['Options'](#options), 'Line' of 'lines' (experimental).

~~~ts
/** Counts down. */
class Timer {
    /** Raises the line at zero. */
    start(options: Options, line: Line): void;
}
~~~

## 'timers/extra'

The experimental exports: ['timer'](#timer-1).

### timer

**Experimental.** Uses ['Timer'](#timer).

~~~ts
function timer(): Timer;
~~~

## Types that are not exported here

### Options

~~~ts
interface Options {
    period: number;
}
~~~
`);
});
