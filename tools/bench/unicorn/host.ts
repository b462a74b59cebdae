// A program that uses one core as a library. Its twin is host.c.
import { readFileSync } from "node:fs";
import type { CoreType } from "@tandemsim/cpu";
import { Emulator } from "@tandemsim/cpu/emulator";

const FLASH_SIZE = 0x20_0000;
const CONSOLE = 0x1000_0000;
const FINISHER = 0x10_0000;
const PACKET_BYTES = 64;

const [typeName, mode, file, ...numbers] = process.argv.slice(2);
const [flash, ram, ramSize, count] = numbers.map(Number);

async function findType(): Promise<CoreType> {
  if (typeName === "rv32imac") return (await import("@tandemsim/riscv")).rv32imac;
  if (typeName === "arm926") return (await import("@tandemsim/arm")).arm926;
  return (await import("@tandemsim/arm/m-profile")).CORTEX_M["cortex-m3"];
}

function countEdges(emulator: Emulator): void {
  const edges = new Uint8Array(1 << 16);
  let previous = 0;
  emulator.onBlock((address) => {
    const here = (address >>> 1) & 0xffff;
    edges[here ^ previous]++;
    previous = here >> 1;
  });
}

function countEdgesInBatches(emulator: Emulator): void {
  const edges = new Uint8Array(1 << 16);
  let last = 0;
  emulator.onBlockTrace((addresses) => {
    let previous = last;
    for (let index = 0; index < addresses.length; index++) {
      const here = (addresses[index] >>> 1) & 0xffff;
      edges[here ^ previous]++;
      previous = here >> 1;
    }
    last = previous;
  });
}

/** Hooks of every kind, on code and data that the program hardly uses. */
function hookAside(emulator: Emulator): void {
  const unused = { base: ram + ramSize / 2, size: 256 };
  const ignore = (): void => {};
  emulator.onCode("main", ignore);
  emulator.onBlock(emulator.rangeOf("_exit"), ignore);
  emulator.onRead(unused, ignore);
  emulator.onWrite(unused, ignore);
  emulator.onUnmapped(ignore);
  emulator.onException(ignore);
  emulator.onSystemCall(ignore);
}

function repeat(emulator: Emulator): string {
  const packet = new Uint8Array(PACKET_BYTES);
  const input = ram + ramSize / 2;
  let snapshot = emulator.save();
  let random = 1;
  let sum = 0;
  for (let run = 0; run < count; run++) {
    for (let index = 0; index < PACKET_BYTES; index++) {
      random = (Math.imul(random, 1664525) + 1013904223) | 0;
      packet[index] = random >>> 24;
    }
    emulator.write(input, packet);
    if (mode === "save") {
      snapshot = emulator.save();
      continue;
    }
    if (mode === "fuzz") sum = (Math.imul(sum, 31) + emulator.call("parse", [input, PACKET_BYTES])) >>> 0;
    emulator.restore(snapshot);
  }
  return `${sum} ${emulator.readWord(input)}\n`;
}

const emulator = new Emulator(await findType());
let output = "";
emulator.map(flash, FLASH_SIZE, "rx");
emulator.map(ram, ramSize, "rw");
emulator.mapIo(CONSOLE, 0x1000, {
  write(_offset, _size, value) {
    output += String.fromCharCode(value);
  },
});
emulator.mapIo(FINISHER, 0x1000, {
  write(_offset, _size, value) {
    output += `finished ${(value >>> 0).toString(16)}\n`;
    emulator.stop();
  },
});
emulator.load(readFileSync(file));
if (mode === "aside") hookAside(emulator);
if (mode === "blocks") countEdges(emulator);
if (mode === "trace" || mode === "fuzz") countEdgesInBatches(emulator);
if (["plain", "aside", "blocks", "trace"].includes(mode)) emulator.run();
else output = repeat(emulator);
process.stdout.write(output);
