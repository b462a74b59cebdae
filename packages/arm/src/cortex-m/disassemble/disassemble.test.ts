import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../../../tools/testing/depth.ts";
import { needTools } from "../../../../../tools/testing/external-tools.ts";
import { withNewlib } from "../../../../../tools/testing/m-profile.ts";
import { Random } from "../../../../../tools/testing/random.ts";
import { compileIn } from "../../../../../tools/testing/toolchain.ts";
import { instructionsIn, objdump } from "../../../test/support/objdump.ts";
import { Bit, Op } from "../../decode/instruction.ts";
import { PROFILES } from "../core.ts";
import { decode } from "../decode/decoder.ts";
import { IT_STATE, Kind } from "../decode/instruction.ts";
import { disassembleCortexM } from "./disassemble.ts";

const M4 = PROFILES["cortex-m4f"];
const GUESTS = fileURLToPath(new URL("../../../../../tools/guests", import.meta.url));
const RAW = ["-D", "-b", "binary", "-m", "armv7e-m", "-Mforce-thumb"];
const CONDITION = "(eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?";

/** Where objdump has several spellings for one instruction, these rules choose one. Both sides go through them. */
const SPELLINGS = [
  [/^(\w+)\.[nw]/, "$1"],
  [/^(mov|add|sub)w/, "$1"],
  [/, #-?0\]$/, "]"],
  [/#-0\b/, "#0"],
  [/0x([0-9a-f]+)$/, "$1"],
  [/ <.*>$/, ""],
  [
    new RegExp(`^negs?${CONDITION}\t(.*)`),
    (text, cond = "", operands) => `rsb${text[3] === "s" ? "s" : ""}${cond}\t${operands}, #0`,
  ],
  [/^((?:add|adc|sub|sbc|and|orr|eor|bic|lsl|lsr|asr|ror)\w*)\t(\w+), ([#\w]+)$/, "$1\t$2, $2, $3"],
  [/^(mul\w*)\t(\w+), (\w+)$/, "$1\t$2, $3, $2"],
  [
    /^mov(\w*)\t(\w+, \w+), (lsl|lsr|asr|ror|rrx) ?(.*)/,
    (_, end, pair, shift, by) => `${shift}${end}\t${pair}${by && `, ${by}`}`,
  ],
  [/^ldmia(\w*)\tsp!, /, "pop$1\t"],
  [/^stmdb(\w*)\tsp!, /, "push$1\t"],
  [/^nop$/, "mov\tr8, r8"],
  [/^(pl[di])w?\t.*/, "$1"],
  [/^(vmov\w*\.f32\ts\d+), #.*/, "$1"],
  [/#-(\d+)$/, (_, digits) => `#${-digits >>> 0}`],
  [/CPSR(_f)?|APSR(_nzcvq)?(?!_)/, "APSR"],
];

function canonical(text) {
  return SPELLINGS.reduce((result, [pattern, replacement]) => result.replace(pattern, replacement), text);
}

/** What the architecture leaves unpredictable, and two forms of load that objdump misreads. */
function isDoubtful(word) {
  const { kind, op, rn, imm, bits } = decode(1, word, M4);
  if (kind === Kind.Reverse || op === Op.Clz) return (word & 15) !== ((word >> 16) & 15);
  if (kind === Kind.MostSignificant) return word >>> 28 === 15 && (word & 0x70) === 0x60;
  return (rn === 15 && ((word >> 24) & 15) === 14) || (imm === 0 && (bits & Bit.Writeback) !== 0);
}

function expectAgreement(instructions, profile) {
  let context = 0;
  const differences = instructions.flatMap(({ address, word, size, text }) => {
    const ours = disassembleCortexM({ address, word, context }, profile);
    context = decode(address | 1, word, profile, context).late & IT_STATE;
    const agrees = canonical(ours.text) === canonical(text) && ours.size === size;
    return agrees ? [] : `${word.toString(16)}: "${ours.text}", not "${text}"`;
  });
  expect(differences.slice(0, 20)).toEqual([]);
}

describe("agrees with objdump on", () => {
  needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi");

  test.each(Object.keys(PROFILES))("a program for the %s, with its libraries", (type) => {
    const elf = compileIn(GUESTS, [...withNewlib(type), "-O2", "attitude.c", "-lm"]);
    const instructions = instructionsIn(objdump(elf, ["-d"]));
    expect(instructions.length).toBeGreaterThan(5000);
    expectAgreement(instructions, PROFILES[type]);
  });

  test("random wide encodings that both take for instructions", () => {
    const random = new Random(1);
    const candidates = Array.from({ length: byDepth(100_000, 1_000_000) }, () => {
      const second = random.below(0x10000) | random.pick([0, 0xf000, 0xa00]);
      return (0xe800 + random.below(0x1800)) | (second << 16);
    });
    // The encodings of the system have bits that the core ignores, and that objdump reads as those of other profiles.
    const words = candidates.filter((word) => {
      const { kind } = decode(1, word, M4);
      return kind < Kind.Mrs && kind !== Kind.Nop && !isDoubtful(word);
    });
    const listed = instructionsIn(objdump(Int32Array.from(words), RAW));
    const instructions = listed.filter(({ text }) => text !== "" && !/UNDEF|unpredictable/i.test(text));
    expect(instructions.length).toBeGreaterThan(0.9 * words.length);
    expectAgreement(instructions, M4);
  });
});

test.each([
  [0x8811f380, "msr\tBASEPRI, r0"],
  [0x8c00f381, "msr\tAPSR_nzcvqg, r1"],
  [0x8209f3ef, "mrs\tr2, PSP"],
  [0xb671, "cpsid\tf"],
  [0xbf20, "wfe"],
  [0xbf1a, "itte\tne"],
  [0x8f5ff3bf, "dmb\tsy"],
  [0x0a08eef7, "vmov.f32\ts1, #1.5"],
  [0xde07, "udf\t#7"],
  [0x0b00ee30, ".inst.w\t0xee300b00"],
])("%i is %s", (word, text) => {
  expect(disassembleCortexM({ address: 0, word }, M4).text).toBe(text);
});

test("any bits at all give a well-formed line", () => {
  const random = new Random(3);
  const lines = Array.from(
    { length: 50_000 },
    () => disassembleCortexM({ address: random.word() & ~1, word: random.word(), context: random.below(256) }, M4).text,
  );
  expect(lines.filter((text) => !/^[a-z0-9.]+(\t\S.*)?$/.test(text) || /undefined|NaN/.test(text))).toEqual([]);
});
