// Runs arbitrary words as code, unpredictable and privileged ones too, and holds the two engines equal throughout.

import { allocate, coreFootprint, GuestFault } from "@tandemsim/cpu";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { Random } from "../../../tools/testing/random.ts";
import { ArmCore as Core } from "./index.ts";

const SEEDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? byDepth(3, 30));
const CODE = 0x400;
const CODE_BYTES = 0x200;
const DATA = 0x5000;
const SHARED = 0x40000000;
const ROM = 0x1000000;
const DEVICE = 0x50000000;

const RETURN = 0xe1b0f00e; // movs pc, lr
const RETRY_OR_SKIP = 0xe25ef004; // subs pc, lr, #4
const RESTART = 0xe3a0fb01; // mov pc, #CODE
const VECTORS = [RESTART, RETURN, RETURN, RESTART, RETRY_OR_SKIP, RESTART, RETRY_OR_SKIP, RETRY_OR_SKIP];

/** A change of mode, a move from or to a status register, a transfer of the user's registers, a call or a return. */
function systemWord(random) {
  const mode = random.pick([0x10, 0x11, 0x12, 0x13, 0x13, 0x17, 0x1b, 0x1f, 0x05]) | random.pick([0, 0x80, 0xc0]);
  const base = (8 + random.below(6)) << 16;
  return random.pick([
    0x0321f000 | mode,
    0x0361f000 | mode | random.pick([0, 0, 0, 0x20]),
    0x0120f000 | (random.below(16) << 16) | (random.below(2) << 22) | random.below(8),
    0x014f0000 | (random.below(8) << 12),
    0x08400000 | base | (random.word() & 0x019060ff) | 1,
    0x08d08003 | base,
    0x0f000000 | random.below(100),
    0x0f000000 | random.below(100),
    random.pick([RETURN, RETRY_OR_SKIP]) & 0x0fffffff,
  ]);
}

function armWord(random, index) {
  const cond = random.oneIn(3) ? random.below(15) : 14;
  const bits = random.word();
  const offset = (random.below(CODE_BYTES / 4) - index - 2) & 0xffffff;
  const viaPointer = (bits & 0x01f07fff) | ((8 + random.below(6)) << 16);
  const body = random.pick([
    ...Array(5).fill(bits & 0x03ff7f7f),
    0x00000090 | (bits & 0x00f77f0f),
    0x01000080 | (bits & 0x00677f6f),
    0x01000050 | (bits & 0x006f700f),
    0x04000000 | (viaPointer & ~0xf83),
    0x04000000 | (viaPointer & ~0xf83),
    0x00400090 | (viaPointer & ~0xf03),
    0x08000000 | (viaPointer & ~0x400f00),
    0x01000090 | (viaPointer & 0x004f700f),
    0x0a000000 | offset,
    0x0a000000 | (random.below(2) << 24) | offset,
    random.pick([
      0x012fff1e, 0x08bd8010, 0x092d4010, 0x010f0000, 0x0128f001, 0x0321f01f, 0x0321f0df, 0x059f3010, 0x0e102fb0,
      0x0e070f9a,
    ]),
    random.oneIn(2) ? bits & 0x03ff7f7f : systemWord(random),
    random.oneIn(2) ? bits & 0x0fffffff : 0x01a00000 | (bits & 0xf00f & ~0x8000),
  ]);
  return (cond << 28) | body;
}

function thumbPair(random, index) {
  const branch = (halfword) => (random.below(CODE_BYTES / 2) - halfword - 2) & 0x7ff;
  if (random.oneIn(12)) {
    const offset = random.below(CODE_BYTES / 2) - 2 * index - 2;
    return 0xf800f000 | ((offset & 0x7ff) << 16) | ((offset >> 11) & 0x7ff);
  }
  const half = (halfword) =>
    random.pick([
      ...Array(3).fill(random.below(0x4700)),
      0x4000 | random.below(0x400),
      0x4800 + random.below(0x6800),
      0xd000 | (random.below(14) << 8) | ((random.below(24) - 12) & 0xff),
      random.pick([0xe000 | branch(halfword), 0x4770, 0xb510, 0xbd10, random.below(0x10000), 0x9001, 0x9801]),
    ]);
  return half(2 * index) | (half(2 * index + 1) << 16);
}

function bytesOf(words) {
  return new Uint8Array(Int32Array.from(words).buffer);
}

function build(options) {
  const [sharedPlacement, romPlacement, placement] = allocate([0x1000, 0x1000, coreFootprint(options.ram.size)]);
  const serves = (address) => address >= DEVICE && address < DEVICE + 0x1000;
  const create = () =>
    new Core({
      ...options,
      placement,
      shared: [
        { base: SHARED, size: 0x1000, latency: 3, burst: 1, ...sharedPlacement },
        { base: ROM, size: 0x1000, latency: 2, readOnly: true, ...romPlacement },
      ],
      bus: {
        read(address) {
          if (!serves(address)) return undefined;
          // Some registers change in every cycle, and the others in every 64th or with a write.
          const { core } = machine;
          core.addWaitStates((address & 0xf0) === 0 ? 40 : (address >> 4) & 3);
          if (address & 4) return core.cycles;
          core.leaseValue((core.cycles | 63) + 1);
          return (core.cycles >> 6) * 0x01010101 + machine.calls.length + address;
        },
        write(address, size, value) {
          const { core } = machine;
          if (serves(address)) machine.calls.push([core.cycles, core.instructions, core.cpsr, address, size, value]);
          if (serves(address) && (address & 0x1c) === 0) core.irq = !core.irq;
          if (serves(address) && (address & 0x1c) === 4) core.setRegister(3, value + 1);
          return serves(address);
        },
      },
    });
  const machine = { core: create(), create, calls: [], slices: 0 };
  return machine;
}

function orFault(run) {
  try {
    return run();
  } catch (error) {
    if (!(error instanceof GuestFault)) throw error;
    return error.message;
  }
}

function runPlainly({ core }, cycles) {
  return orFault(() => core.run(core.cycles + cycles));
}

/** Now and then the core goes on in a new instance. */
function runMoving(machine, cycles) {
  if (++machine.slices % 23 === 0) {
    const state = structuredClone(machine.core.suspend());
    machine.core = machine.create();
    machine.core.resume(state);
  }
  return runPlainly(machine, cycles);
}

function compareEngines(seed, thumb, run = runPlainly, translation = {}) {
  const random = new Random(seed);
  const options = {
    ram: { base: 0, size: random.pick([0x8000, 0x7004]) },
    timing: random.oneIn(5) ? "simple" : "arm926",
    hotThreshold: random.pick([1, 2, 5]),
    icache: random.oneIn(3) ? { size: 128, ways: 2, line: 16, missPenalty: 3 } : undefined,
    dcache: random.oneIn(3) ? { size: 128, ways: 2, missPenalty: 2 } : undefined,
    cacheCapacity: random.pick([300, 100_000, 100_000]),
    sharesCode: seed % 2 === 0,
  };
  const machines = [build({ ...options, engine: "interpreter" }), build({ ...options, ...translation })];
  const program = Array.from({ length: CODE_BYTES / 4 }, (_, i) => (thumb ? thumbPair : armWord)(random, i));
  const data = bytesOf(Array.from({ length: 0x400 }, () => (random.oneIn(2) ? pointer() : random.operand())));
  function pointer() {
    const area = random.pick([
      ...Array(12).fill(DATA + 0x800),
      SHARED + 0x800,
      SHARED,
      ROM + 0x100,
      DEVICE + 0x800,
      DEVICE + 0x800,
      CODE + 0x100,
    ]);
    return area + 4 * random.below(64) + (random.oneIn(20) ? random.below(4) : 0);
  }

  for (let round = 0; round < 150; round++) {
    const registers = Array.from({ length: 14 }, (_, i) => (i >= 8 || random.oneIn(2) ? pointer() : random.operand()));
    const origin = random.pick([ROM, SHARED, CODE, CODE, CODE, CODE]);
    const start = origin + 4 * random.pick([0, 0, 16, 48, random.below(CODE_BYTES / 4)]);
    const cpsr = random.flags() | (thumb ? 0x20 : 0) | random.pick([0x1f, 0x1f, 0x13, 0x10]);
    const slices = Array.from({ length: 4 }, () => ({
      cycles: 1 + random.below(500),
      horizon: random.oneIn(4) ? random.below(300) : Number.POSITIVE_INFINITY,
      irq: random.oneIn(12),
    }));
    const [interpreted, translated] = machines.map((machine, isTranslated) => {
      let { core } = machine;
      // Only what has changed is written back, since a write would drop the translations.
      for (const [address, words] of [
        [0, VECTORS],
        [CODE, program],
        [ROM, program],
        [SHARED, program],
      ]) {
        const now = new Int32Array(core.readMemory(address, 4 * words.length).buffer);
        for (const [i, word] of words.entries()) {
          if (now[i] !== (word | 0)) core.writeMemory(address + 4 * i, bytesOf([word]));
        }
      }
      core.writeMemory(DATA, data);
      core.cpsr = cpsr;
      core.pc = start;
      for (const [i, value] of [...registers, CODE | (thumb ? 1 : 0)].entries()) core.setRegister(i, value);
      const stops = slices.map(({ cycles, horizon, irq }) => {
        core.horizon = core.cycles + horizon;
        core.irq = irq;
        const reason = (isTranslated ? run : runPlainly)(machine, cycles);
        ({ core } = machine);
        return [
          reason,
          core.cycles,
          core.pc,
          Buffer.from(core.fingerprint()).toString("hex"),
          core.caches,
          core.takeSharedUse(),
        ];
      });
      const memory = Buffer.concat([core.readMemory(0, options.ram.size), core.readMemory(SHARED, 0x1000)]);
      return { stops, calls: machine.calls.splice(0), memory: memory.toString("latin1") };
    });
    expect(translated.stops, `seed ${seed}, round ${round}`).toEqual(interpreted.stops);
    expect(translated.calls, `seed ${seed}, round ${round}`).toEqual(interpreted.calls);
    expect(translated.memory === interpreted.memory, `memory of seed ${seed}, round ${round}`).toBe(true);
  }
  return machines[1];
}

describe.each(["arm", "thumb"])("arbitrary %s code", (state) => {
  test.each(["flat", "checked"])(
    "leaves both engines in one state wherever they stop, with %s addressing",
    (addressing) => {
      const total = { instructions: 0, translatedInstructions: 0, invalidations: 0, flushes: 0 };
      for (let seed = 1; seed <= SEEDS; seed++) {
        const { core } = compareEngines(seed, state === "thumb", runPlainly, { addressing });
        for (const key of Object.keys(total)) total[key] += core.statistics[key] ?? core.instructions;
      }
      expect(total.translatedInstructions).toBeGreaterThan(total.instructions / 10);
      expect(total.invalidations).toBeGreaterThan(0);
      expect(total.flushes).toBeGreaterThan(0);
    },
  );

  test("runs the same in a core that moves between instances", () => {
    for (let seed = 1; seed <= Math.max(2, SEEDS / 3); seed++) {
      const { core } = compareEngines(seed, state === "thumb", runMoving, {
        addressing: seed % 2 ? "flat" : "checked",
      });
      expect(core.statistics.translatedInstructions).toBeGreaterThan(0);
    }
  });
});
