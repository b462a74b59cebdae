// gdb's `monitor registers`, which shows the registers of an SVD file by name.
import { hex } from "@tandemsim/cpu";
import type { MonitorReply } from "@tandemsim/gdb";
import { suggest } from "@tandemsim/model-file";
import { type ChipRegister, type Field, nameOf, type RegisterBlock } from "../svd/chip.ts";

/** Reads without side effects. */
type Peek = (address: number, length: number) => Uint8Array;

function describeField({ name, lsb, width, access }: Field, value: number): string {
  const bits = (value >>> lsb) % 2 ** width;
  const place = width === 1 ? `${lsb}` : `${lsb + width - 1}:${lsb}`;
  const note = access === "read-write" ? "" : ` (${access})`;
  return `  ${name}[${place}] = ${bits < 10 ? bits : `0x${bits.toString(16)}`}${note}`;
}

function describe({ name, address, bits }: ChipRegister, fields: readonly Field[], peek: Peek): string[] {
  const length = Math.ceil(bits / 8);
  const value = peek(address, length).reduceRight((sum, byte) => 256 * sum + byte, 0);
  return [
    `${name} at ${hex(address)} = 0x${value.toString(16).padStart(2 * length, "0")}`,
    ...fields
      .filter((field) => field.name !== "")
      .sort((a, b) => a.lsb - b.lsb)
      .map((field) => describeField(field, value)),
  ];
}

/**
 * `wanted` names a peripheral, cluster, register or field, in any letter case. If it is empty, the peripherals are
 * listed.
 */
export function showRegisters(blocks: readonly RegisterBlock[], wanted: string, peek: Peek): MonitorReply {
  const registers = blocks.flatMap((block) => block.registers);
  if (registers.length === 0) return { refusal: 'this core has no registers from an "svd" file' };
  const peripherals = [...new Set(registers.map(({ name }) => name.split(".")[0]))];
  if (wanted === "") return peripherals.join(" ");
  const start = wanted.toUpperCase();
  const matches = (name: string): boolean =>
    name.toUpperCase().startsWith(start) && /^($|[.[])/.test(name.slice(start.length));
  const lines = registers.flatMap((register) => {
    const fields = register.fields.filter((field) => matches(nameOf(register, field)));
    return fields.length > 0 || matches(register.name) ? describe(register, fields, peek) : [];
  });
  if (lines.length > 0) return lines.join("\n");
  const siblings = registers.map(({ name }) => name).filter((name) => start.startsWith(`${name.split(".")[0]}.`));
  const hint = suggest(wanted, siblings.length > 0 ? siblings : peripherals);
  return { refusal: `the SVD file supplies no "${wanted.slice(0, 80)}"; ${hint}` };
}
