// Does whatever a test's job asks for.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const ACTIONS = {
  echo: ({ value }) => ({ value, pid: process.pid }),
  size: ({ name }, { folder }) => ({ size: readFileSync(join(folder, name)).length }),
  throw: () => {
    throw new Error("no luck");
  },
  throwLater: () => new Promise(() => setTimeout(() => ACTIONS.throw())),
  never: () => new Promise(() => {}),
  exit: () => process.exit(3),
  dieOnce: ({ mark }) => {
    if (existsSync(mark)) return {};
    writeFileSync(mark, "");
    return process.kill(process.pid, "SIGKILL");
  },
  spin: ({ mark }, { scratch }) => {
    if (mark) appendFileSync(mark, `${process.pid} ${scratch}\n`);
    for (;;);
  },
  leak: () => {
    ACTIONS.kept = Buffer.alloc(300 << 20, 1);
    return { pid: process.pid };
  },
};

export default async function (input, workplace) {
  return { status: "ok", metrics: await ACTIONS[input.action](input, workplace) };
}
