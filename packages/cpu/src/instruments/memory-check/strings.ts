// Strings that are given to the C library. Its functions read whole words, so their loads cannot tell a missing terminator.
import { hex } from "../../state/layout.ts";
import type { ToolParts } from "../tool.ts";
import type { Heap } from "./heap.ts";
import type { Reporter } from "./records.ts";
import { type Shadow, Zone } from "./shadow.ts";

/** For each function, the arguments that it reads up to their terminator. */
const READ_WHOLE: Readonly<Record<string, readonly number[]>> = {
  strlen: [0],
  strrchr: [0],
  strcpy: [1],
  stpcpy: [1],
  strcat: [0, 1],
};

export class Strings {
  private readonly functions = new Map<number, string>();
  private readonly ram: Uint8Array;

  constructor(
    private readonly tool: ToolParts,
    private readonly shadow: Shadow,
    private readonly heap: Heap,
    private readonly report: Reporter,
  ) {
    const { layout, ram } = tool.parts;
    this.ram = new Uint8Array(layout.memory.buffer, layout.ram, ram.size);
    // Main memory may be ahead of a core's time until the core itself has read it.
    if (shadow.isShared) return;
    for (const { name, address } of tool.image.symbols.all())
      if (Object.hasOwn(READ_WHOLE, name)) this.functions.set(address | 0, name);
  }

  watches(key: number): boolean {
    return this.functions.has(key & ~1);
  }

  arriveAt(key: number): void {
    const { parts, introspection } = this.tool;
    const name = this.functions.get(key & ~1) as string;
    for (const argument of READ_WHOLE[name])
      this.check(name, parts.cpu.state[introspection.firstArgument + argument] >>> 0);
  }

  private check(name: string, start: number): void {
    const { shadow } = this;
    if (!shadow.covers(start, 1)) return;
    for (let at = start; at < shadow.base + this.ram.length; at++) {
      const zone = shadow.zoneAt(at);
      // The function's own first load reports these.
      if (zone & (Zone.Null | Zone.Freed)) return;
      if (zone & Zone.Red) {
        this.heap.reportAccess(`${name} of the string at ${hex(start)}`, at);
        return;
      }
      if (shadow.undefinedAt(at, 1) !== 0) {
        const message = `the string at ${hex(start)}, given to ${name}, has an uninitialised byte after ${at - start}`;
        this.report("uninitialised", message, at);
        shadow.define(at, 1, true);
        return;
      }
      if (this.ram[at - shadow.base] === 0) return;
    }
  }
}
