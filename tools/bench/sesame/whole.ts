// The mjpeg application run whole on a cycle-counted platform, beside its calibrated Kahn model, for several mappings. The model
// is given nothing from those runs: its processes are timed by shadows, and its channels by a program that only echoes tokens.
import { writeFileSync } from "node:fs";
import { Scene } from "../../../examples/mjpeg/application/scene.ts";
import {
  BLOCKS,
  Coder,
  convertBlock,
  quantiseBlock,
  transformBlock,
} from "../../../examples/mjpeg/application/stages.ts";
import { factorsFor, huffmanCodes } from "../../../examples/mjpeg/application/tables.ts";
import { compare, type Report } from "../benchmark.ts";
import { repositoryPath, tandemsim } from "../commands.ts";
import { execute } from "../measure.ts";
import { scratchPath } from "../scratch.ts";
import { kpn, resultOf } from "./runs.ts";

const PROCESSES = ["input", "rgb2yuv", "dct", "quant", "vle", "output"];
/** For each process, its processor. */
const MAPPINGS = ["000000", "001110", "000111", "010101", "001220", "012120", "012330", "012340"];
const PICTURE = { width: 128, height: 128, quality: 85, frames: 4 };
const BLOCKS_IN_FRAME = (BLOCKS * PICTURE.width * PICTURE.height) / 256;
const CACHES = { "4KiB": 4096, "16KiB": 16_384 };
const RAM_SIZE = 2 ** 20;
const SRAM = { name: "sram", base: 0x4000_0000, size: 2 ** 18, latency: 2, burst: 1 };
const BUS_LATENCY = 1;
const BURST_BYTES = 32;
const ECHO = { rounds: 1000, bursts: [2, 32] };

const [RUNTIME, SHADOWS, OWN] = ["examples/runtime", "examples/mjpeg/shadows", "tools/bench/sesame/whole"].map(
  repositoryPath,
);

/** Writes what `input` sends, and returns the hash of what `output` must get. */
function writeInputs(): number {
  const { width, height, quality, frames } = PICTURE;
  const [scene, factors, coder] = [new Scene(), factorsFor(quality), new Coder(huffmanCodes())];
  const [samples, coefficients, levels] = [new Int8Array(64), new Int16Array(64), new Int16Array(64)];
  const macroblocks: Buffer[] = [];
  let hash = 0;
  for (let index = 0; index < (frames * BLOCKS_IN_FRAME) / BLOCKS; index++) {
    const pixels = new Uint32Array(256);
    const row = Math.floor((16 * index) / width) * 16;
    scene.capture(Math.floor(row / height), (16 * index) % width, row % height, pixels);
    macroblocks.push(Buffer.copyBytesFrom(pixels));
    for (let block = 0; block < BLOCKS; block++) {
      convertBlock(pixels, block, samples);
      transformBlock(samples, coefficients);
      quantiseBlock(coefficients, block, factors, levels);
      const endsFrame = (BLOCKS * index + block + 1) % BLOCKS_IN_FRAME === 0;
      for (const byte of coder.encodeBlock(levels, block, endsFrame)) hash = (Math.imul(31, hash) + byte) >>> 0;
    }
  }
  const regions = `ram : ORIGIN = 0, LENGTH = ${RAM_SIZE}\n sram : ORIGIN = ${SRAM.base}, LENGTH = ${SRAM.size}`;
  const files = {
    "pixels.bin": Buffer.concat(macroblocks),
    "factors.bin": factors,
    "codes.bin": huffmanCodes(),
    "memory.ld": `MEMORY { ${regions} }`,
  };
  for (const [name, contents] of Object.entries(files)) writeFileSync(scratchPath(name), contents);
  return hash;
}

/** With the flags of the example's own shadows. */
class Builder {
  private readonly flags: string[];
  /** The processes, with real channels for their ports. */
  private readonly objects: string[];

  constructor(hash: number) {
    const defines = [`-DFRAMES=${PICTURE.frames}`, `-DBLOCKS_IN_FRAME=${BLOCKS_IN_FRAME}`, `-DPACKETS_HASH=${hash}u`];
    const usual = "-mcpu=arm926ej-s -marm -O2 -std=c11 -ffreestanding -ffunction-sections".split(" ");
    this.flags = [...usual, ...defines, `-I${RUNTIME}`, `-I${SHADOWS}`, `-Wa,-I${scratchPath("")}`];
    this.objects = PROCESSES.map((name) => {
      const object = scratchPath(`${name}.o`);
      execute([
        "arm-none-eabi-gcc",
        ...this.flags,
        `-I${OWN}/channels`,
        `-Dmain=${name}`,
        "-c",
        Builder.sourceOf(name),
        "-o",
        object,
      ]);
      return object;
    });
  }

  private static sourceOf(process: string): string {
    return `${process === "input" || process === "output" ? OWN : SHADOWS}/${process}.c`;
  }

  shadow(process: string): string {
    return this.link(`${process}.elf`, [`-I${repositoryPath("packages/sesame/include")}`, Builder.sourceOf(process)]);
  }

  whole(mapping: string): string {
    return this.link(`whole-${mapping}.elf`, [`-DHOMES=${[...mapping].join()}`, `${OWN}/kernel.c`, ...this.objects]);
  }

  echo(bursts: number, processes: 1 | 2): string {
    const defines = [
      `-DECHO_BYTES=${bursts * BURST_BYTES}`,
      `-DECHO_ROUNDS=${ECHO.rounds}`,
      `-DECHO_PROCESSES=${processes}`,
    ];
    return this.link("echo.elf", [...defines, "-DHOMES=0", `${OWN}/kernel.c`]);
  }

  private link(name: string, inputs: readonly string[]): string {
    const common = ["start.S", "runtime.c", "dct.c"].map((file) => `${RUNTIME}/${file}`);
    const linking = ["-nostdlib", `-L${scratchPath("")}`, `-T${RUNTIME}/link.ld`, "-Wl,--gc-sections,--nmagic"];
    execute([
      "arm-none-eabi-gcc",
      ...this.flags,
      ...linking,
      ...common,
      `${SHADOWS}/stages.c`,
      ...inputs,
      "-o",
      scratchPath(name),
    ]);
    return scratchPath(name);
  }
}

function saved(name: string, contents: object): string {
  writeFileSync(scratchPath(name), JSON.stringify({ version: 1, ...contents }));
  return scratchPath(name);
}

function cyclesOnPlatform(firmware: string, count: number, core: object): number {
  const platform = {
    cores: [{ name: "cpu", count, firmware, ...core }],
    shared: [SRAM],
    bus: { latency: BUS_LATENCY },
  };
  return resultOf(tandemsim(saved("whole.json", platform), ["--quiet", "--threads", "1"], [])).cycles;
}

/** The model's word is a burst. What a call takes beyond its bursts goes to its check and its signal. */
function architectureFor(builder: Builder, core: object): object {
  const cyclesOfCall = (bursts: number, processes: 1 | 2): number =>
    cyclesOnPlatform(builder.echo(bursts, processes), 1, core) / (2 * processes * ECHO.rounds);
  const [few, many] = ECHO.bursts.map((bursts) => cyclesOfCall(bursts, 1));
  const burst = (many - few) / (ECHO.bursts[1] - ECHO.bursts[0]);
  const onBus = BUS_LATENCY + SRAM.latency + (BURST_BYTES / 4 - 1) * SRAM.burst;
  const half = Math.round((few - ECHO.bursts[0] * burst) / 2);
  const latencies = Object.fromEntries(
    ["check-data", "signal-room", "check-room", "signal-data"].map((step) => [step, half]),
  );
  // Two processes that take turns make two calls for each switch.
  const switchCycles = Math.round(2 * (cyclesOfCall(ECHO.bursts[0], 2) - few));
  return {
    processors: [
      {
        name: "p",
        count: 5,
        scheduler: "cooperative",
        latencies,
        switchCycles,
        cyclesPerWord: Math.round(burst - onBus),
      },
    ],
    buses: [{ name: "bus", width: BURST_BYTES }],
    memories: [{ name: "sram", bus: "bus", cyclesPerWord: onBus }],
  };
}

function pairsOutOfOrder(rows: readonly { ours: number; peer: number }[]): number {
  return rows.flatMap((a) => rows.filter((b) => a.peer < b.peer && a.ours >= b.ours)).length;
}

/** Cycles do not depend on the host, so one run of each is enough. */
export function againstPlatform(): Report {
  const builder = new Builder(writeInputs());
  const shadows = PROCESSES.map((name) => [name, builder.shadow(name)]);
  const firmwares = MAPPINGS.map((mapping) => builder.whole(mapping));
  const report: Report = { results: [], table: [["caches and mapping", "model, cycles", "platform, cycles", "error"]] };
  for (const [label, size] of Object.entries(CACHES)) {
    const core = { ram: { size: RAM_SIZE }, icache: { size }, dcache: { size } };
    const model = saved("kahn.json", {
      application: { module: repositoryPath("examples/mjpeg/application/mjpeg.ts"), parameters: PICTURE },
      architecture: architectureFor(builder, core),
      mapping: { processes: { "*": "p0" }, channels: { "*": { on: "sram", size: 4 } } },
      calibration: Object.fromEntries(shadows.map(([name, firmware]) => [name, { firmware, ...core }])),
    });
    const trace = scratchPath("whole.trace");
    execute(kpn(PICTURE.frames, ["--calibrate", PROCESSES.join(), "--place", "thread", "--record", trace], model));
    const rows = MAPPINGS.map((mapping, index) => {
      const settings = PROCESSES.flatMap((name, at) => ["--set", `mapping.processes.${name}=p${mapping[at]}`]);
      const { cycles } = resultOf(kpn(PICTURE.frames, ["--replay", trace, ...settings], model));
      const truth = cyclesOnPlatform(firmwares[index], new Set(mapping).size, core);
      report.table.push([
        `${label}, ${mapping}`,
        String(cycles),
        String(truth),
        `${(100 * (cycles / truth - 1)).toFixed(1)}%`,
      ]);
      return compare(`platform/${label}/${mapping}`, "cycles", cycles, truth);
    });
    report.results.push(...rows);
    report.table.push([`${label}, pairs ranked otherwise`, "", "", String(pairsOutOfOrder(rows))]);
  }
  return report;
}
