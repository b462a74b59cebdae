// Holds the reader to binutils and gdb.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, normalize } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { byDepth, IS_THOROUGH, sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { folder, save } from "../../../tools/testing/platforms.ts";
import { assemble, compileIn, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { DebugInfo, PathError } from "../src/index.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "gcc-riscv64-unknown-elf", "gdb-multiarch");

const HERE = fileURLToPath(new URL(".", import.meta.url));
const SOURCE = join(HERE, "sample.c");
/** The function `first` is at address 0, where the linker also leaves what it discards. */
const LINKING = [
  "-nostdlib",
  "-ffunction-sections",
  "-fdata-sections",
  "-Wl,--gc-sections,--nmagic",
  "-T",
  join(HERE, "sample.ld"),
];

function run(program, ...args) {
  return execFileSync(program, args, { encoding: "utf8", maxBuffer: 1 << 28, stdio: "pipe" });
}

function open(bytes, tools = "arm-none-eabi") {
  return { bytes, tools, addr2line: `${tools}-addr2line`, file: save(bytes), info: new DebugInfo(bytes) };
}

function build(line) {
  const [target, ...flags] = line.split(" ");
  if (target === "riscv") return open(compileRiscv([...flags, ...LINKING, SOURCE]), "riscv64-unknown-elf");
  if (target !== "clang") return open(compileIn(HERE, [`-m${target}`, ...flags, ...LINKING, SOURCE]));
  run(
    "clang-14",
    "--target=thumbv7m-none-eabi",
    "-fuse-ld=lld",
    ...flags,
    ...LINKING,
    SOURCE,
    "-o",
    join(folder, "clang.elf"),
  );
  // binutils 2.40 misses the inlined calls whose ranges clang gives by index.
  return { ...open(readFileSync(join(folder, "clang.elf"))), addr2line: "llvm-addr2line-14" };
}

function symbolsOf({ tools, file }) {
  const lines = [...run(`${tools}-nm`, "-S", file).matchAll(/^(\w+) (\w+) (\w) (.*)$/gm)];
  return lines.map(([, address, size, kind, name]) => ({
    start: Number(`0x${address}`),
    size: Number(`0x${size}`),
    kind,
    name,
  }));
}

function addressesIn({ start, size }, step = 2) {
  return Array.from({ length: Math.floor(size / step) }, (_, index) => start - (start % 2) + step * index);
}

function expectAsAddr2line({ addr2line, file, info }, addresses) {
  const printed = run(addr2line, "-afi", "-e", file, ...addresses.map((address) => address.toString(16)));
  const expected = printed
    .split(/^0x\w+\n/m)
    .slice(1)
    .map((text) =>
      [...text.matchAll(/^(.*)\n(.*):(\d+|\?)/gm)].map(
        ([, name, path, line]) => `${name} ${normalize(path)}:${Number(line) || 0}`,
      ),
    );
  const actual = addresses.map((address) =>
    info.framesAt(address).map((frame) => `${frame.function} ${frame.file}:${frame.line ?? 0}`),
  );
  expect(actual).toEqual(expected);
}

function askGdb({ file }, expressions) {
  return run("gdb-multiarch", "-nx", "-batch", file, ...expressions.flatMap((each) => ["-ex", `p/d ${each}`]))
    .match(/(?<== )-?\d+/g)
    .map(Number);
}

/** Each row of readelf's table of call frames, as the offset of the CFA from a register, and those of saved registers from it. */
function expectAsReadelf({ tools, file, info }, { start, size }) {
  const range = [start & ~1, (start & ~1) + size].map((address) => address.toString(16).padStart(8, "0")).join("..");
  const table = run(`${tools}-readelf`, "--debug-dump=frames-interp", file)
    .split("\n\n")
    .find((text) => text.includes(`pc=${range}`));
  const rows = [...table.matchAll(/^(\w{8}) (r\d+|sp|s0)\+(\d+)(.*)$/gm)];
  expect(rows.length).toBeGreaterThan(1);
  const registers = Array.from({ length: 32 }, (_, number) => 0x1000 * number);
  for (const [, address, base, offset, rules] of rows) {
    const { cfa, savedAt } = info.unwind(Number(`0x${address}`), { registers, readWord: (at) => at });
    expect(cfa).toBe(registers[{ sp: 2, s0: 8 }[base] ?? Number(base.slice(1))] + Number(offset));
    const saved = [...savedAt].sort(([a], [b]) => a - b).map(([, at]) => `c${at - cfa}`);
    expect(saved).toEqual(rules.match(/c-\d+/g) ?? []);
  }
}

const PATHS = [
  "queue.tag",
  "queue.items[3].next",
  "queue.items[1].weights[1][2]",
  "queue.word",
  "queue.mode",
  "queue.ready",
  "queue.total",
  "hidden",
  "packet.data[2]",
];

function checkBuild(line) {
  const built = build(line);
  const { info } = built;
  const symbols = symbolsOf(built);
  const functions = symbols.filter(({ kind }) => kind === "T");
  const [first, second] = ["first", "second"].map((name) => functions.find((each) => each.name === name));

  // binutils takes discarded code for what is at the lowest addresses, so it judges a build that has moved away from those.
  const moved = build(`${line} -Wl,-Ttext=0x10000`);
  const addresses = functions.flatMap((each) => addressesIn(each));
  expectAsAddr2line(
    moved,
    addresses.map((address) => address + 0x10000),
  );
  expect(first.start & ~1).toBe(0);
  expect(addresses.map((address) => info.framesAt(address))).toEqual(
    addresses.map((address) => moved.info.framesAt(address + 0x10000)),
  );

  const [unit] = info.units();
  expect(unit.file).toBe(SOURCE);
  const listed = unit.functions();
  expect(
    listed
      .filter(({ inlinedAt }) => !inlinedAt)
      .map(({ name, entry }) => [name, entry])
      .sort(),
  ).toEqual(functions.map(({ name, start }) => [name, start & ~1]).sort());
  expect(listed.find(({ name }) => name === "innermost")).toMatchObject({
    file: SOURCE,
    line: 20,
    inlinedAt: { caller: { name: "inner" } },
  });
  expect(unit.lines().reduce((sum, { address, end }) => sum + end - address, 0)).toBe(
    functions.reduce((sum, { size }) => sum + size, 0),
  );

  const objects = PATHS.map((path) => info.findObject(path));
  expect(objects.flatMap(({ address, size }) => [address, size])).toEqual(
    askGdb(
      built,
      PATHS.flatMap((path) => [`(unsigned)&${path}`, `sizeof(${path})`]),
    ),
  );
  expect(
    objects
      .map(({ kind }) => kind)
      .slice(0, -1)
      .join(" "),
  ).toBe("signed pointer float unsigned enum bool float signed");
  expect(objects.map(({ address, size }) => info.objectAt(address + size - 1).path)).toEqual(PATHS);
  expect(info.findObject("queue.high")).toMatchObject({
    address: objects[3].address + 4,
    size: 2,
    bits: { offset: 3, width: 9 },
  });
  expect(() => info.findObject("discarded_data")).toThrow(PathError);

  expectAsReadelf(built, second);
}

const BUILDS = ["arm", "thumb", "riscv"].flatMap((target) =>
  ["-O0 -gdwarf-4", "-O2 -gdwarf-5", "-O0 -gdwarf-5", "-O2 -gdwarf-4"].map((flags) => `${target} ${flags}`),
);
const UNUSUAL = [
  "arm -O2 -gdwarf-2",
  "thumb -O2 -gdwarf-3 -gz=zlib-gnu",
  "riscv -O2 -g -gz -fasynchronous-unwind-tables",
  "arm -Os -gdwarf-4 -fdebug-types-section",
];

test.each([...sample(BUILDS, 3), ...UNUSUAL])("gcc for %s", checkBuild);

describe.runIf(IS_THOROUGH)("clang", () => {
  needTools("clang-14, lld-14 and llvm-14");
  test.each(["-O0 -gdwarf-4", "-O0 -gdwarf-5", "-O2 -gdwarf-4", "-O2 -gdwarf-5"].map((flags) => `clang ${flags}`))(
    "%s",
    checkBuild,
  );
});

test("the units of newlib", () => {
  const built = open(
    compileIn(HERE, ["-g", "-O2", "--specs=rdimon.specs", "-Wl,-u,printf,--defsym=main=second,-z,muldefs", SOURCE]),
  );
  const functions = symbolsOf(built).filter(({ name }) => /^_(vfprintf|malloc|dtoa)_r$|^memset$/.test(name));
  expect(functions).toHaveLength(4);
  expectAsAddr2line(
    built,
    functions.flatMap((each) => addressesIn(each, byDepth(52, 4))),
  );
  const { size, members } = built.info.structLayout("_reent");
  expect([size, members.get("_stdout").offset]).toEqual(
    askGdb(built, ["sizeof(struct _reent)", "(unsigned)&((struct _reent *)0)->_stdout"]),
  );
});

test("assembly at address 0", () => {
  const info = new DebugInfo(
    assemble('.file 1 "/src/../start.S"\n.global _start\n_start: .loc 1 7\nnop\n.loc 1 9\nb _start', 0, ["-g"]),
  );
  expect([0, 4, 8].map((address) => info.framesAt(address))).toMatchObject([
    [{ file: "/start.S", line: 7 }],
    [{ line: 9 }],
    [],
  ]);
});

test("C++ names have their scopes", () => {
  const source = readFileSync(join(HERE, "sample.cpp"), "utf8");
  const info = new DebugInfo(compileRiscv(["-O2", "-g", "-w", "-nostdlib", "-xc++", "-"], source));
  const put = info
    .units()[0]
    .functions()
    .find(({ inlinedAt }) => inlinedAt);
  expect(info.framesAt(put.ranges[0].start).map((frame) => frame.function)).toEqual([
    "hal::Uart::put",
    "hal::Uart::send",
  ]);
  expect(info.objectAt(info.findObject("hal::Uart::opened").address).path).toBe("hal::Uart::opened");
  expect(info.findObject("console.data").address).toBe(info.findObject("hal::console.id").address + 4);
  expect([...info.structLayout("hal::Uart").members.keys()]).toEqual(["id", "data"]);
});

describe("paths", () => {
  const usual = () => build("arm -O0 -gdwarf-4").info;

  test("an object has its innermost array, its variable and its enumerators", () => {
    const info = usual();
    const { address } = info.findObject("queue.items[2].weights[1]");
    expect(info.objectAt(address + 5)).toMatchObject({
      path: "queue.items[2].weights[1][1]",
      array: { path: "queue.items[2].weights[1]", address, size: 12 },
      variable: { name: "queue", file: SOURCE, line: 15 },
    });
    expect(info.findObject("queue.mode")).toMatchObject({
      isSigned: true,
      enumerators: new Map([
        ["IDLE", 0],
        ["BUSY", 5],
        ["BROKEN", -1],
      ]),
    });
    expect(info.objectAt(0x30000000)).toBeUndefined();
    expect(info.structLayout("queue_t").members.get("bytes")).toEqual({ offset: 132, size: 4, kind: "array" });
    expect(info.structLayout("nothing")).toBeUndefined();
  });

  test("a scope chooses among static variables", () => {
    const info = usual();
    expect(info.findObject("second::calls").variable.function).toBe("second");
    expect(info.findObject("'sample.c'::first::calls").variable.function).toBe("first");
    expect(info.findObject("test/sample.c::hidden").size).toBe(8);
  });

  test.each([
    ["calls", /^several variables are called calls: .*sample.c::first::calls/],
    ["other.c::hidden", "no variable with a fixed address is called other.c::hidden; there is sample.c::hidden"],
    ["local", "no variable with a fixed address is called local"],
    ["queue.items[4]", "queue.items has 4 elements, so none has the index 4"],
    ["packet.data[3]", "packet.data has 3 elements"],
    ["queue.items[0].size", "queue.items[0] has no member size; it has count, next, weights"],
    ["queue.tag[0]", "queue.tag is not an array"],
    ["hidden.x", "hidden is not a struct"],
    ["queue->tag", "is not a variable with members and indexes"],
  ])("%s is refused", (path, message) => {
    expect(() => usual().findObject(path)).toThrow(message);
  });
});

test("damage gives less, and no error", () => {
  const builds = ["arm -O2 -gdwarf-2", "riscv -O2 -gdwarf-5"].map((line) => build(line).bytes);
  let seed = 1;
  const random = (bound) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * bound);
  };
  const lengths = new Set();
  for (let trial = 0; trial < byDepth(600, 6000); trial++) {
    const bytes = Buffer.from(builds[trial % 2]).subarray(0, trial % 50 === 0 ? random(5000) : undefined);
    for (let count = 1 + random(30); count > 0; count--)
      bytes[random(bytes.length)] = [0, 1, 0x80, 0xff, random(256)][random(5)];
    const info = new DebugInfo(bytes);
    for (let address = 0; address < 200; address += 14) {
      info.framesAt(address);
      info.objectAt(0x20000000 + address);
      info.unwind(address, { registers: Array(32).fill(64), readWord: () => 4 });
    }
    info.structLayout("queue_t");
    lengths.add(info.units().flatMap((unit) => [...unit.lines(), ...unit.functions()]).length);
    try {
      info.findObject("queue.items[1].next");
    } catch (error) {
      if (!(error instanceof PathError)) throw error;
    }
  }
  expect(lengths.size).toBeGreaterThan(10);
  expect(new DebugInfo(Buffer.from("no ELF file")).framesAt(0)).toEqual([]);
});
