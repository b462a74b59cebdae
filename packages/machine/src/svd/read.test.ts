import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folder } from "../../../../tools/testing/platforms.ts";
import {
  cluster,
  device,
  field,
  needVendorFiles,
  peripheral,
  register,
  VENDOR_FILES,
} from "../../../../tools/testing/svd.ts";
import { blocksOf } from "./blocks.ts";
import type { Chip, ChipRegister } from "./chip.ts";
import { readSvd } from "./read.ts";

function read(contents: string | Uint8Array): Chip {
  const file = join(folder, "chip.svd");
  writeFileSync(file, contents);
  return readSvd(file);
}

function registersOf({ peripherals }: Chip): Record<string, ChipRegister> {
  return Object.fromEntries(peripherals.flatMap(({ registers }) => registers.map((each) => [each.name, each])));
}

/** The members of one peripheral P at 0. The first is on line 3. */
function inPeripheral(...members: string[]): string {
  return device({}, peripheral("P", 0, {}, ...members));
}

function addressesOf(text: string): Record<string, number> {
  return Object.fromEntries(Object.values(registersOf(read(text))).map(({ name, address }) => [name, address]));
}

test.each([
  ["12", 12],
  ["010", 10],
  ["+0X1f", 31],
  ["#1x01", 9],
  ["0b101", 5],
  ["4k", 4096],
  ["\n 0xFFFFFFFF ", 0xffffffff],
])("the number %j is %d", (resetValue, value) => {
  expect(registersOf(read(inPeripheral(register("R", 0, { resetValue }))))["P.R"].reset).toBe(value);
});

test("properties come from the nearest level that has them", () => {
  const text = device(
    { size: 16, access: "read-only", resetValue: "0x12345678" },
    peripheral(
      "P",
      0,
      { resetMask: "0xff0f" },
      register("A", 0),
      cluster("C", 4, { size: 8, access: "write" }, register("B", 0), register("C", 1, { resetValue: 3 })),
    ),
  );
  expect(registersOf(read(text))).toMatchObject({
    "P.A": { bits: 16, reset: 0x5608, fields: [{ width: 16, access: "read-only" }] },
    "P.C.B": { bits: 8, reset: 8, fields: [{ access: "write-only" }] },
    "P.C.C": { address: 5, reset: 3 },
  });
});

test("fields are placed in three notations, as arrays, and by derivation", () => {
  const fields = [
    field("A", { bitRange: "[3:1]", access: "read-only" }),
    field("B", { lsb: 4, msb: 5 }),
    field("C", { bitOffset: 6, bitWidth: 2 }),
    field("D%s", { bitOffset: 8, dim: 2, dimIncrement: 2 }),
    field("E", { derivedFrom: "A", bitOffset: 12 }),
  ];
  const found = registersOf(read(inPeripheral(register("R", 0, {}, ...fields))))["P.R"].fields;
  expect(found.map(({ name, lsb, width }) => `${name} ${lsb}+${width}`).join()).toBe(
    "A 1+3,B 4+2,C 6+2,D0 8+1,D1 10+1,E 12+3",
  );
  expect(found[5].access).toBe("read-only");
});

test("a register of 64 bits becomes two, and a field may span them", () => {
  const wide = register("R", 0, { size: 64, resetValue: "0xFFFFFFFE00000001" }, field("F", { bitRange: "[39:24]" }));
  expect(registersOf(read(inPeripheral(wide)))).toMatchObject({
    "P.R.WORD0": { address: 0, reset: 1, fields: [{ lsb: 24, width: 8 }] },
    "P.R.WORD1": { address: 4, reset: 0xfffffffe, fields: [{ lsb: 0, width: 8 }] },
  });
});

test.each([
  ["R[%s]", "", "P.R[0]", "P.R[1]"],
  ["R%s", "9-10", "P.R9", "P.R10"],
  ["R%sX", "C-D", "P.RCX", "P.RDX"],
  ["R_%s", "RX, TX", "P.R_RX", "P.R_TX"],
  ["R%s", "1,2,3", "P.R1", "P.R2"],
  ["R", "", "P.R[0]", "P.R[1]"],
])("the array %s with the indices %j", (name, dimIndex, first, second) => {
  const text = inPeripheral(register(name, 4, { dim: 2, dimIncrement: 8, dimIndex }));
  expect(addressesOf(text)).toEqual({ [first]: 4, [second]: 12 });
});

test("peripherals and nested clusters may be arrays", () => {
  const inner = cluster("D", 0x10, {}, register("R", 4));
  const outer = cluster("C[%s]", 0x100, { dim: 2, dimIncrement: 0x20 }, inner);
  expect(addressesOf(device({}, peripheral("P%s", 0x1000, { dim: 2, dimIncrement: 0x1000 }, outer)))).toEqual({
    "P0.C[0].D.R": 0x1114,
    "P0.C[1].D.R": 0x1134,
    "P1.C[0].D.R": 0x2114,
    "P1.C[1].D.R": 0x2134,
  });
});

test("derivedFrom reaches forwards, along chains and down dotted paths", () => {
  const source = register("R", 0, { resetValue: 7 }, field("F", { bitRange: "[2:0]" }));
  const chip = read(
    device(
      {},
      peripheral("C", 0x300, { derivedFrom: "B", size: 8 }),
      peripheral("B", 0x200, { derivedFrom: "A" }, register("S", 12)),
      peripheral(
        "A",
        0x100,
        { interrupt: "<name>A</name><value>3</value>" },
        cluster("K[%s]", 0, { dim: 1, dimIncrement: 4 }, source),
        register("S", 8),
      ),
      peripheral(
        "D",
        0x400,
        {},
        register("T", 4, { derivedFrom: "C.K.R" }),
        cluster("L", 8, { derivedFrom: "A.K[%s]" }),
      ),
    ),
  );
  expect(registersOf(chip)).toMatchObject({
    "A.S": { address: 0x108, bits: 32 },
    "C.S": { address: 0x30c, bits: 8 },
    "C.K[0].R": { address: 0x300, reset: 7 },
    "D.T": { address: 0x404, reset: 7, fields: [{ name: "F" }] },
    "D.L.R": { address: 0x408, reset: 7 },
  });
  expect(chip.peripherals.map(({ interrupts }) => interrupts.length)).toEqual([0, 0, 1, 0]);
});

test("a byte-order mark, UTF-16 and CRLF make no difference", () => {
  const text = inPeripheral(register("R", 4, { resetValue: 5 }));
  const saved = `\ufeff${text.replaceAll("\n", "\r\n")}`;
  const expected = read(text);
  for (const bytes of [Buffer.from(saved), Buffer.from(saved, "utf16le")]) expect(read(bytes)).toEqual(expected);
});

const HUGE = { dim: 2000, dimIncrement: 0 };
const CHAIN = Array.from({ length: 100 }, (_, at) => register(`R${at}`, 0, { derivedFrom: `R${at + 1}` }));

test.each([
  ["<html/>", "1: this is not an SVD file"],
  [device({}), "1: the device has no <peripheral>"],
  [device({ cpu: "<endian>big</endian>" }, peripheral("P", 0, {})), "1: only little-endian"],
  [inPeripheral(register("R", 0, { resetValue: "FF" })), "3: <resetValue> must be a number such as 12, 0xC or #1100"],
  [inPeripheral(register("R", 0, { access: "often" })), "3: <access> must be one of read-only,"],
  [inPeripheral("\n<register><name>R</name></register>"), "3: the register R has no <addressOffset>"],
  [inPeripheral(register("R", 0, {}, field("F", { bitRange: "[1:4]" }))), "4: the field F ends at bit 1"],
  [inPeripheral(register("R%s", 0, { ...HUGE, dimIndex: "0-1" })), "3: <dimIndex> has 2 indices, and <dim> is 2000"],
  [inPeripheral(register("R", 2 ** 32 - 2)), "3: P.R lies past 4 GiB"],
  [inPeripheral(register("R", 0, { derivedFrom: "Q.R" })), '3: R is derived from "Q.R", and there is no such register'],
  [
    inPeripheral(register("A", 0, { derivedFrom: "B" }), register("B", 4, { derivedFrom: "P.A" })),
    "3: derivedFrom goes round in a circle: A -> B -> A",
  ],
  [inPeripheral(...CHAIN), "67: a chain of derivedFrom may have at most 64 links"],
  [inPeripheral(cluster("C", 0, {}, cluster("D", 0, { derivedFrom: "C" }))), "4: clusters may nest at most 16 deep"],
  [inPeripheral(cluster("C%s", 0, HUGE, register("R%s", 0, HUGE))), "4: a chip may have at most 262144 registers"],
  [inPeripheral(register("R%s", 0, { dim: 2 ** 31, dimIncrement: 0 })), "3: a chip may have at most 2097152 parts"],
])("refusal %# names its line and cause", (text, message) => {
  expect(() => read(text)).toThrow(`chip.svd:${message}`);
});

describe("vendors' files", () => {
  needVendorFiles();

  test("the nRF51's peripherals at one address share a block", () => {
    const chip = readSvd(join(VENDOR_FILES, "nrf51.svd"));
    expect(chip).toMatchObject({ cpu: "CM0", priorityBits: 2, peripherals: { length: 31 } });
    expect(registersOf(chip)).toMatchObject({
      "TIMER2.CC[3]": { address: 0x4000a54c },
      "PPI.CH[15].TEP": { address: 0x4001f58c },
      "UART0.PSELTXD": { address: 0x4000250c, reset: 0xffffffff },
    });
    expect(blocksOf(chip, [], []).find(({ base }) => base === 0x40003000)?.name).toBe("SPI0+TWI0");
  });

  test("the SAMD21 has alternate clusters and narrow registers", () => {
    const chip = readSvd(join(VENDOR_FILES, "ATSAMD21G18A.svd"));
    expect(chip).toMatchObject({ cpu: "CM0+", interrupts: 28, peripherals: { length: 34 } });
    expect(registersOf(chip)).toMatchObject({
      "SERCOM5.USART.INTFLAG": { address: 0x42001c18, bits: 8 },
      "SERCOM5.SPI.INTFLAG": { address: 0x42001c18, bits: 8 },
      "GCLK.CLKCTRL": { address: 0x40000c02, bits: 16 },
      "SYSCTRL.OSC8M": { address: 0x40000820, reset: 0x87070382 },
    });
  });
});
