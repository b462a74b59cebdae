// The simulator's own share of a calibrated run: a shadow's routine on the same data and core, with no Kahn model.
import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { loadKahnModel } from "@tandemsim/prototype";
import { PERIOD, Scene } from "../../../examples/mjpeg/application/scene.ts";
import { BLOCKS, convertBlock, quantiseBlock, transformBlock } from "../../../examples/mjpeg/application/stages.ts";
import { factorsFor, huffmanCodes } from "../../../examples/mjpeg/application/tables.ts";
import { repositoryPath } from "../commands.ts";
import { execute } from "../measure.ts";
import { scratchPath } from "../scratch.ts";
import { MODEL } from "./runs.ts";

export type Stage = "dct" | "vle";

const RAM_SIZE = 16 * 2 ** 20;

function tokensOf(stage: Stage, { width, height, quality }: Record<string, number>): Buffer[] {
  const scene = new Scene();
  const factors = factorsFor(quality);
  const pixels = new Uint32Array(256);
  const samples = new Int8Array(64);
  const coefficients = new Int16Array(64);
  const levels = new Int16Array(64);
  const tokens: Buffer[] = [];
  for (let frame = 0; frame < PERIOD; frame++) {
    for (let top = 0; top < height; top += 16) {
      for (let left = 0; left < width; left += 16) {
        scene.capture(frame, left, top, pixels);
        for (let block = 0; block < BLOCKS; block++) {
          convertBlock(pixels, block, samples);
          transformBlock(samples, coefficients);
          quantiseBlock(coefficients, block, factors, levels);
          tokens.push(Buffer.copyBytesFrom(stage === "dct" ? samples : levels));
        }
      }
    }
  }
  return tokens;
}

/** Builds the firmware, and returns the path of a platform file for it. */
export async function platformAlone(stage: Stage, frames: number): Promise<string> {
  const { application, calibration } = await loadKahnModel(MODEL);
  const shadow = calibration[stage];
  if (!("firmware" in shadow)) throw new Error(`the shadow of ${stage} is no firmware`);
  const parameters = Object.entries(application.parameters).map(([name, text]) => [name, Number(text)]);
  const tokens = tokensOf(stage, Object.fromEntries(parameters));
  writeFileSync(scratchPath("tokens.bin"), Buffer.concat(tokens));
  writeFileSync(scratchPath("codes.bin"), huffmanCodes());
  writeFileSync(
    scratchPath("memory.ld"),
    `MEMORY { ram : ORIGIN = 0, LENGTH = ${RAM_SIZE}\n sram : ORIGIN = 0x40000000, LENGTH = 0 }\n`,
  );

  // The runtime's own rules give it the compiler flags of the shadows.
  const firmware = scratchPath(`${stage}-${frames}.elf`);
  const shadows = repositoryPath("examples/mjpeg/shadows");
  const defines = `-DSTAGE_${stage} -DFRAMES=${frames} -DBLOCKS_IN_FRAME=${tokens.length / PERIOD}`;
  const makefile = [
    `PROGRAM = ${firmware}`,
    `SOURCES = dct.c ${shadows}/stages.c ${repositoryPath("tools/bench/sesame/alone.c")}`,
    `include ${repositoryPath("examples/runtime/runtime.mk")}`,
    `CFLAGS += -I${shadows} ${defines} -Wno-unused-parameter`,
  ];
  writeFileSync(scratchPath("Makefile"), `${makefile.join("\n")}\n`);
  execute(["make", "--silent", "-C", dirname(firmware)]);

  const { timing, icache, dcache } = shadow;
  const cores = [{ name: "cpu", firmware, ram: { size: RAM_SIZE }, timing, icache, dcache }];
  const platform = scratchPath(`${stage}-${frames}.json`);
  writeFileSync(platform, JSON.stringify({ version: 1, cores }));
  return platform;
}
