// Seeded platforms whose cores race in main memory.
import { fileURLToPath } from "node:url";
import { M_PROFILE } from "../../../tools/testing/m-profile.ts";
import { compileIn, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { save } from "./support.ts";

const GUESTS = fileURLToPath(new URL("guests", import.meta.url));
const SIZE = 0x40000;
const ACTIONS = 12;

function flagsFor(base, optimisation) {
  const places = `-Wl,--nmagic,--section-start=.boot=${base.toString(16)},-Ttext=${(base + 0x100).toString(16)}`;
  return [optimisation, "-g", "-fno-strict-aliasing", "-ffreestanding", "-nostdlib", places];
}

const riscv = (optimisation) => ({
  base: 0x80000000,
  pins: ["meip", "mtip"],
  build: () =>
    compileRiscv([
      ...flagsFor(0x80000000, optimisation),
      "-mcmodel=medany",
      "-Wl,--no-relax",
      `${GUESTS}/racer.c`,
      "-lgcc",
    ]),
  timings: ["five-stage", "simple", "picorv32"],
});
const arm = (state) => ({
  base: 0,
  pins: ["irq", "irq"],
  build: () => compileIn(GUESTS, [...flagsFor(0, "-O2"), state, "racer.c", "-lc", "-lgcc"]),
  timings: ["arm926", "simple"],
});
const cortexM = {
  base: 0,
  type: "cortex-m3",
  pins: ["nvic.0", "nvic.1"],
  build: () => compileIn(GUESTS, [...flagsFor(0, "-O2"), ...M_PROFILE["cortex-m3"], "racer.c", "-lc", "-lgcc"]),
  timings: ["cortex-m3", "simple"],
};
const KINDS = [riscv("-O2"), arm("-marm"), riscv("-O1"), arm("-mthumb"), cortexM];
const firmwares = new Map();

export function racingPlatform(seed, rounds = 1200) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const below = (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
  const oneOf = (...choices) => choices[below(choices.length)];
  const kind = KINDS[seed % KINDS.length];
  const { base, pins } = kind;
  if (!firmwares.has(kind)) firmwares.set(kind, save(kind.build()));
  const count = 2 + below(7);
  const all = 2 ** ACTIONS;
  const actions = oneOf(all - 1, below(all), below(all) & below(all));
  const settings = new Uint8Array(Uint32Array.of(seed, count, Math.ceil(rounds / count), actions).buffer);
  const clocks = oneOf([200e6], [200e6], [200e6, 100e6, 125e6]);
  const cores = Array.from({ length: count }, (_, index) => ({
    name: `cpu${index}`,
    type: kind.type,
    firmware: firmwares.get(kind),
    args: [],
    ram: { base, size: 0 },
    timing: oneOf(kind.timings[0], ...kind.timings),
    clockHz: oneOf(...clocks),
    preload: [{ address: base + SIZE - 0x1000, bytes: settings }],
    devices: [{ name: "timer", type: "sp804", base: 0x50002000, options: { clock: 50e6 }, irq: pins[1] }],
  }));
  const hasDma = (actions & 64) !== 0;
  return {
    clockHz: 200e6,
    interruptPeriod: oneOf(1, 50, 1000),
    memory: { base, size: SIZE, latency: oneOf(0, 0, 0, 2) },
    shared: [{ name: "sram", base: 0x40000000, size: 16, latency: below(3) }],
    bus: oneOf(undefined, undefined, { arbitration: "round-robin", latency: 1 }),
    cores,
    devices: [
      {
        name: "boxes",
        type: "mailbox",
        base: 0x50000000,
        options: { boxes: 8 },
        irq: cores.map(({ name }) => `${name}.${pins[0]}`),
      },
      { name: "uart", type: "pl011", base: 0x50003000 },
      ...(hasDma ? [{ name: "dma", type: "dma", base: 0x50001000 }] : []),
    ],
  };
}
