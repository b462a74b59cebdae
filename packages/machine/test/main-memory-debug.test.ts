// A debugger of cores in main memory sees the sequential twin, and nothing that they have done ahead of it.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { ClockBoard, runSequentially } from "@tandemsim/backplane";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { packet } from "../../../tools/testing/gdb-client.ts";
import { Random } from "../../../tools/testing/random.ts";
import { CoreGroup } from "../src/hosts/core-group.ts";
import { prepare } from "../src/hosts/prepare.ts";
import { debug, hex, threadOf, word } from "./debugging.ts";
import { BOTH, CODE, DATA, exitCodes } from "./main-memory.ts";
import { racingPlatform } from "./racer.ts";
import { folder, observe, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "gcc-riscv64-unknown-elf");

const SEEDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? byDepth(2, 8));
/** The racers' code and their most contended data lie in this many bytes at the base. */
const IMAGE = 0x2800;

/** Every instruction of a sequential run, in order, with the first registers and the image before it. */
async function recordSequence(platform) {
  const { run, cores } = await prepare(platform, { engine: "interpreter" }, false);
  const board = new ClockBoard(run.components);
  const group = new CoreGroup({ run, cores }, board, { write() {} });
  await group.load();
  const { memory, offset } = run.main.placement;
  const bytes = Buffer.from(memory.buffer, offset, IMAGE);
  let image = Buffer.from(bytes);
  const lists = [...group.subsystems.values()].map(({ processor, setup }, core) => {
    const list = [];
    processor.observe((instruction) => {
      if (!image.equals(bytes)) image = Buffer.from(bytes);
      const values = Array.from({ length: 15 }, (_, number) => processor.getRegister(number) >>> 0);
      list[processor.instructions] = { ...instruction, core, tick: processor.cycles * setup.cycle, values, image };
      return false;
    });
    return list;
  });
  runSequentially([...group.components.values()], board);
  return lists.flat().sort((a, b) => a.tick - b.tick || a.core - b.core);
}

function randomMark(random, trace) {
  const { address } = random.pick(trace);
  if (random.oneIn(2))
    return { text: `0,${hex(address)},2`, isWatch: false, meets: (each) => each.address === address };
  const type = 2 + random.below(3);
  const isOfKind = ({ reads, writes }) => (type !== 2 && reads) || (type !== 3 && writes);
  const { dataAddress } = random.pick(trace.filter(isOfKind));
  const meets = (each) =>
    isOfKind(each) && each.dataAddress <= dataAddress && dataAddress < each.dataAddress + each.dataLength;
  return { text: `${type},${hex(dataAddress)},1`, isWatch: true, meets };
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))(
  "a random walk through a race, seed %i",
  async (seed) => {
    const platform = racingPlatform(seed, byDepth(40, 100));
    if (seed % 3 === 0) for (const core of platform.cores) core.icache = core.dcache = { size: 1024 };
    const trace = await recordSequence(platform);
    const random = new Random(seed);
    const { gdb, registers, ending } = await debug(platform);
    /** The index of the next instruction. */
    let at = 0;
    const expectAt = async (index, stop) => {
      at = index;
      const { core, values, image } = trace[at];
      expect([threadOf(stop), (await registers()).slice(0, 8 * 15)]).toEqual([core, values.map(word).join("")]);
      for (let offset = 0; offset < IMAGE; offset += 0x800)
        expect(await gdb.ask(`m${hex(platform.memory.base + offset)},800`)).toBe(
          image.toString("hex", offset, offset + 0x800),
        );
    };
    const nextOf = (meets, from) => trace.findIndex((each, index) => index >= from && meets(each));
    const lastOf = (meets) => trace.findLastIndex((each, index) => index < at && meets(each));

    for (let move = 0; move < byDepth(12, 25); move++) {
      const { text, isWatch, meets } = randomMark(random, trace);
      const isForward = !random.oneIn(3);
      const expected = isForward ? nextOf(meets, at) : lastOf(meets);
      if (expected < 0) continue;
      await gdb.ask(`Z${text}`);
      await gdb.ask("Hc0");
      let stop = await gdb.ask(isForward ? "vCont;c" : "bc");
      expect(stop.includes("watch:")).toBe(isWatch);
      await gdb.ask(`z${text}`);
      if (isWatch && !isForward) {
        await gdb.ask(`Hc${threadOf(stop) + 1}`);
        stop = await gdb.ask("bs");
        await gdb.ask("Hc0");
      }
      await expectAt(expected, stop);
      const { core } = trace[expected];
      const isOwn = (each) => each.core === core;
      for (let steps = random.below(4); steps > 0; steps--) {
        const isBack = random.oneIn(2);
        const target = isBack ? lastOf(isOwn) : nextOf(isOwn, at + 1);
        if (target >= 0) await expectAt(target, await gdb.ask(isBack ? "bs" : `vCont;s:${core + 1};c`));
      }
    }
    expect(await gdb.ask(random.oneIn(2) ? "D" : "vCont;c")).toMatch(/^(OK|W..)$/);
    expect(await ending).toEqual(await runTwin(platform));
  },
);

describe.each(BOTH)("$name", (isa) => {
  const [code, data] = [isa.base + CODE, isa.base + DATA];
  /** The second core stores n at DATA in cycle 7 + 5n. The first is at CODE + 0x100 in cycle 60,012. */
  const COUNTING = `set vb, DATA; ifzero self, 1f
    set va, 0; 2: plus va, 1; store va, vb; load vc, vb, 4; ifzero vc, 2b; leave va
    1: spin 30000; goto 3f; .org 0x100; 3: spin 20000; store vb, vb, 4; leave self`;

  test("at a breakpoint, memory has the other core's writes up to then, forwards and backwards", async () => {
    const platform = isa.platform(COUNTING, 2);
    const { gdb, ending } = await debug(platform);
    await gdb.ask(`Z0,${hex(code + 0x100)},4`);
    expect([threadOf(await gdb.ask("c")), await gdb.ask(`m${hex(data)},4`)]).toEqual([0, word(12_000)]);
    await gdb.ask(`z0,${hex(code + 0x100)},4`);
    await gdb.ask(`Z2,${hex(data + 4)},4`);
    expect([threadOf(await gdb.ask("c")), await gdb.ask(`m${hex(data)},8`)]).toEqual([0, word(20_001) + word(0)]);
    await gdb.ask(`z2,${hex(data + 4)},4`);
    await gdb.ask(`Z0,${hex(code + 0x100)},4`);
    expect([threadOf(await gdb.ask("bc")), await gdb.ask(`m${hex(data)},8`)]).toEqual([0, word(12_000) + word(0)]);
    await gdb.ask("D");
    expect(await ending).toEqual(await runTwin(platform));
  });

  test("a session leaves the trace and the snapshot of a plain run, and can start from that snapshot", async () => {
    const platform = isa.platform(COUNTING, 2);
    const whole = await runTwin(platform);
    const file = join(folder, "debugged.snapshot");
    const texts = ["", ""];
    const window = { from: { cycles: 59_900 }, to: { cycles: 60_100 } };
    const traceInto = (index) => ({ ...window, text: (piece) => (texts[index] += piece) });
    await observe(platform, { trace: traceInto(0), maxCycles: 60_200 });
    const saveSnapshot = { atCycles: 50_000, onSaved: (bytes) => writeFileSync(file, bytes) };
    for (const options of [{ trace: traceInto(1), saveSnapshot }, { resume: file }]) {
      const { gdb, ending } = await debug(platform, options);
      for (const each of [`Z0,${hex(code + 0x100)},4`, "c", `z0,${hex(code + 0x100)},4`]) await gdb.ask(each);
      expect(await gdb.ask(`m${hex(data)},4`)).toBe(word(12_000));
      await gdb.ask("bc");
      expect(await gdb.ask(`m${hex(data)},4`)).toBe(word(options.resume ? 9998 : 0));
      await gdb.ask("D");
      expect(await ending).toEqual(whole);
    }
    expect(texts[0].match(/ (exec|skip) /g)).toHaveLength(400);
    expect(texts[1]).toBe(texts[0]);
  });

  test("a word that gdb writes through one core is seen at once by the other", async () => {
    const { gdb, ending } = await debug(isa.platform(COUNTING, 2));
    for (const packet of [`Z0,${hex(code + 0x100)},4`, "c", `M${hex(data + 4)},4:${word(1)}`, "D"])
      await gdb.ask(packet);
    expect(exitCodes(await ending)).toEqual([0, 12_001]);
  });

  test("so is an instruction in the other's hot loop, whether or not gdb goes back over it", async () => {
    const platform = isa.platform(COUNTING, 2);
    const address = hex(code + 4 * 11);
    for (const goesBack of [false, true]) {
      const { gdb, ending } = await debug(platform);
      for (const packet of [`Z0,${hex(code + 0x100)},4`, "c", `z0,${hex(code + 0x100)},4`]) await gdb.ask(packet);
      expect(await gdb.ask(`m${address},4`)).toBe(word(isa.plusVa(1)));
      expect(await gdb.ask(`M${address},4:${word(isa.plusVa(2))}`)).toBe("OK");
      if (goesBack) {
        for (const packet of [`Z2,${hex(data + 4)},4`, "c", `z2,${hex(data + 4)},4`, "bc"]) await gdb.ask(packet);
        expect([await gdb.ask(`m${address},4`), await gdb.ask(`m${hex(data)},4`)]).toEqual([
          word(isa.plusVa(1)),
          word(0),
        ]);
      }
      await gdb.ask("D");
      // Of its 20,002 laps, 12,001 had added 1 by then.
      expect(exitCodes(await ending)).toEqual([0, 12_001 + 2 * 8001]);
    }
  });

  test("an interrupt from gdb finds the cores at one time", async () => {
    const body = `set vb, DATA; ifzero self, 1f; plus vb, 1024; plus vb, 1024; 1: set va, 0; 2: plus va, 1; store va, vb; goto 2b`;
    const { gdb, ending } = await debug(isa.platform(body, 2));
    const read = async (address) => Buffer.from(await gdb.ask(`m${hex(address)},4`), "hex").readUInt32LE();
    for (let stops = 0; stops < 4; ) {
      const stop = gdb.ask("c");
      await setTimeout(20);
      gdb.write("\x03");
      await stop;
      const [first, second] = [await read(data), await read(data + 2048)];
      if (first === 0) continue;
      expect([0, 1]).toContain(first - second);
      stops++;
    }
    gdb.write(packet("k"));
    await ending;
  });

  test("gdb stops at a fault, with no write from beyond it", async () => {
    const body = `set vb, DATA; ifzero self, 1f; set va, 0; 2: plus va, 1; store va, vb; goto 2b
      1: spin 30000; set va, 0x70000000; load va, va`;
    const { gdb, ending } = await debug(isa.platform(body, 2));
    const stop = await gdb.ask("c");
    // The fault is in cycle 60,015, and the second core stores n in cycle 9 + 3n.
    expect([stop.slice(0, 3), threadOf(stop), await gdb.ask(`m${hex(data)},4`)]).toEqual(["T0b", 0, word(20_001)]);
    await gdb.ask("D");
    expect((await ending).error).toContain("0x70000000");
  });

  test("a watchpoint is met by a core with its own RAM, and going back undoes its write", async () => {
    const platform = isa.platform("set vb, DATA; 1: load va, vb; ifzero va, 1b; leave va", 1);
    platform.cores.push(isa.outsider(1, "set vb, DATA; set va, 9; spin 3000; store va, vb; spin 3000; leave self"));
    const { gdb, ending } = await debug(platform);
    await gdb.ask(`Z2,${hex(data)},4`);
    expect([threadOf(await gdb.ask("c")), await gdb.ask(`m${hex(data)},4`)]).toEqual([1, word(0)]);
    for (const each of [`z2,${hex(data)},4`, "vCont;s:2;c"]) await gdb.ask(each);
    expect(await gdb.ask(`m${hex(data)},4`)).toBe(word(9));
    await gdb.ask("bc");
    expect(await gdb.ask(`m${hex(data)},4`)).toBe(word(0));
    await gdb.ask("D");
    expect(await ending).toEqual(await runTwin(platform));
  });
});
