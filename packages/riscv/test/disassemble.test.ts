// The decoder and the disassembler against GNU's assembler and objdump.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { Random } from "../../../tools/testing/random.ts";
import { inTemporaryFolder } from "../../../tools/testing/temporary-folder.ts";
import { assembleRiscv } from "../../../tools/testing/toolchain.ts";
import { expand } from "../src/decode/compressed.ts";
import { disassemble, parseRiscvElf } from "../src/index.ts";

needTools("gcc-riscv64-unknown-elf");

const ORIGIN = 0x80000000;

/** objdump's text for each word, or halfword with a `c.nop` after it. A jump's target is given from the jump. */
function objdump(words, ...flags) {
  const source = words.map((word) => ((word & 3) === 3 ? `.insn 4, ${word >>> 0}` : `.insn 2, ${word}; c.nop`));
  const listing = inTemporaryFolder((folder) => {
    writeFileSync(join(folder, "elf"), assembleRiscv(`.global _start; _start: ${source.join("\n")}`));
    return execFileSync("riscv64-unknown-elf-objdump", ["-dz", ...flags, join(folder, "elf")], {
      encoding: "utf8",
      maxBuffer: 1 << 26,
    });
  });
  return [...listing.matchAll(/^(\w{7}[048c]):\t\w+ *\t([^#<\n]*)/gm)].map(([, , text]) =>
    text.trim().replace("\t", " "),
  );
}

const isKnown = (text) => !/^(\.\dbyte|c\.unimp|unimp)/.test(text);

test("every halfword stands for the instruction that objdump takes it for", () => {
  const halves = Array.from({ length: 1 << 16 }, (_, half) => half).filter((half) => (half & 3) !== 3);
  const CUSTOM = 0x7b;
  const [short, long] = [objdump(halves), objdump(halves.map((half) => expand(half) || CUSTOM))];
  const plain = (text) =>
    text.replace(/^add (\w+),zero,([a-z]\w+)$/, "mv $1,$2").replace(/^add (\w+),\1,0$/, "mv $1,$1");
  const wrong = halves.flatMap((half, index) => {
    // objdump has names of their own for hints. It also takes shifts by 32 or more, and an ADDI16SP of 0, which are reserved.
    const isReserved = /^(c\.)?s(ll|rl|ra)i? .*,0x[23]\w$/.test(short[index]) || half === 0x6101;
    const isHint = short[index].startsWith("c.") && isKnown(short[index]) && !isReserved;
    if (isReserved || !isKnown(short[index])) return expand(half) === 0 ? [] : `${half.toString(16)} is not refused`;
    if (isHint) return expand(half) === 0 ? `${half.toString(16)} is refused` : [];
    return plain(short[index]) === plain(long[index])
      ? []
      : `${half.toString(16)}: ${short[index]}, not ${long[index]}`;
  });
  expect(wrong.slice(0, 20)).toEqual([]);
});

const OPCODES = [0x03, 0x13, 0x13, 0x13, 0x17, 0x23, 0x2f, 0x2f, 0x33, 0x33, 0x33, 0x37, 0x63, 0x67, 0x6f, 0x73];
const random = new Random(19);
const high = () =>
  random.pick([0, 1, 4, 5, 0x10, 0x14, 0x20, 0x24, 0x30, 0x34, random.below(128), random.below(128)]) << 25;
const field = (shift) => (random.oneIn(3) ? random.pick([0, 0, 1, 2, 4, 5, 7, 24]) : random.below(32)) << shift;
const WORDS = Array.from(
  { length: 30_000 },
  () => high() | field(20) | field(15) | (random.below(8) << 12) | field(7) | random.pick(OPCODES),
);
const TEXTS = WORDS.map((word, index) => disassemble(ORIGIN + 4 * index, word).text);

test("random words are instructions just where objdump finds that", () => {
  const theirs = objdump(WORDS, "-M", "no-aliases");
  const isLacking = (text) => /^(sfence|[sudh]ret)|^(s(ll|rl|ra)i|rori|b\w+i) .*,0x[23]\w$/.test(text);
  const wrong = WORDS.flatMap((_, index) =>
    isKnown(TEXTS[index]) === (isKnown(theirs[index]) && !isLacking(theirs[index]))
      ? []
      : `${TEXTS[index]} / ${theirs[index]}`,
  );
  expect(wrong.slice(0, 20)).toEqual([]);
  expect(new Set(TEXTS.map((text) => text.split(" ")[0])).size).toBeGreaterThan(115);
});

test("the text of a random word assembles to that word", () => {
  const relative = (text, index) =>
    /^(j|jal|b(eq|ne|lt|ge)\w*) /.test(text)
      ? text.replace(/0x\w+$/, (target) => `. + ${(target - ORIGIN - 4 * index) | 0}`)
      : text;
  const elf = assembleRiscv(`.option norvc; .global _start; _start: ${TEXTS.map(relative).join("\n")}`);
  const bytes = Buffer.from(parseRiscvElf(elf, "guest").segments[0].data);
  expect(TEXTS.filter((_, index) => bytes.readInt32LE(4 * index) !== WORDS[index]).slice(0, 20)).toEqual([]);
});

test.each([
  [0x8082, "ret"],
  [0x852e, "mv a0, a1"],
  [0x0000, ".2byte 0x0"],
  [0x30200073, "mret"],
  [0x0ff0000f, "fence"],
  [0x0210000f, "fence r, w"],
  [0x30529073, "csrw mtvec, t0"],
  [0x008000ef, "jal 0x108 <main+0x8>"],
])("%i is %s", (word, text) => {
  expect(disassemble(0x100, word, { describe: () => "main+0x8" })).toEqual({ text, size: (word & 3) === 3 ? 4 : 2 });
});
