// A Motion-JPEG encoder as a Kahn process network. It knows nothing of architectures or shadows.
import { type Channel, Network } from "@tandemsim/sesame";
import { FileBuilder } from "./file.ts";
import { Scene } from "./scene.ts";
import { BLOCKS, Coder, convertBlock, quantiseBlock, transformBlock } from "./stages.ts";
import { factorsFor, huffmanCodes } from "./tables.ts";

export const parameters = { frames: 11, width: 128, height: 128, quality: 85, lanes: 1 };

type Parameters = typeof parameters;

const MOST: Parameters = { frames: 1e9, width: 65_500, height: 65_500, quality: 100, lanes: 64 };

function check(given: Parameters): void {
  for (const [name, most] of Object.entries(MOST)) {
    const value = given[name as keyof Parameters];
    if (Number.isInteger(value) && value >= 1 && value <= most) continue;
    throw new Error(`${name} must be a whole number from 1 to ${most}, not ${value}`);
  }
}

function addDct(network: Network, name: string, from: Channel<Int8Array>, to: Channel<Int16Array>): void {
  network.process(name, { reads: [from], writes: [to] }, function* (kahn) {
    const block = new Int16Array(64);
    for (;;) {
      transformBlock(yield* kahn.read(from), block);
      kahn.execute("dct");
      yield* kahn.write(to, block);
    }
  });
}

/** Deals the blocks out to dct0, dct1 and so on, and collects them in the same order. */
function addLanes(network: Network, count: number, from: Channel<Int8Array>, to: Channel<Int16Array>): void {
  const inputs = Array.from({ length: count }, (_, lane) => network.channel(`${from.name}${lane}`, Int8Array));
  const outputs = inputs.map((_, lane) => network.channel(`${to.name}${lane}`, Int16Array));
  network.process("split", { reads: [from], writes: inputs }, function* (kahn) {
    for (let lane = 0; ; lane = (lane + 1) % count) yield* kahn.write(inputs[lane], yield* kahn.read(from));
  });
  for (let lane = 0; lane < count; lane++) addDct(network, `dct${lane}`, inputs[lane], outputs[lane]);
  network.process("merge", { reads: outputs, writes: [to] }, function* (kahn) {
    for (let lane = 0; ; lane = (lane + 1) % count) yield* kahn.write(to, yield* kahn.read(outputs[lane]));
  });
}

export default function mjpeg(given: Parameters): Network {
  check(given);
  const { frames, width, height, quality, lanes } = given;
  const blocksInFrame = BLOCKS * Math.ceil(width / 16) * Math.ceil(height / 16);
  const scene = new Scene();

  const network = new Network();
  const pixels = network.channel("pixels", Uint32Array);
  const samples = network.channel("samples", Int8Array);
  const coefficients = network.channel("coefficients", Int16Array);
  const levels = network.channel("levels", Int16Array);
  const packets = network.channel("packets", Uint8Array);
  // Settings travel as tokens too, so a shadow needs no arguments that could disagree with the parameters.
  const factors = network.channel("factors", Uint16Array);
  const codes = network.channel("codes", Uint32Array);
  const frameSize = network.channel("frame-size", Uint32Array);

  network.process("input", { writes: [pixels, factors, codes, frameSize] }, function* (kahn) {
    yield* kahn.write(factors, factorsFor(quality));
    yield* kahn.write(codes, huffmanCodes());
    yield* kahn.write(frameSize, Uint32Array.of(blocksInFrame));
    const macroblock = new Uint32Array(256);
    for (let frame = 0; frame < frames; frame++) {
      for (let top = 0; top < height; top += 16) {
        for (let left = 0; left < width; left += 16) {
          scene.capture(frame, left, top, macroblock);
          kahn.execute("capture");
          yield* kahn.write(pixels, macroblock);
        }
      }
    }
  });

  network.process("rgb2yuv", { reads: [pixels], writes: [samples] }, function* (kahn) {
    const result = new Int8Array(64);
    for (;;) {
      const macroblock = yield* kahn.read(pixels);
      for (let block = 0; block < BLOCKS; block++) {
        convertBlock(macroblock, block, result);
        kahn.execute("rgb2yuv");
        yield* kahn.write(samples, result);
      }
    }
  });

  if (lanes === 1) addDct(network, "dct", samples, coefficients);
  else addLanes(network, lanes, samples, coefficients);

  network.process("quant", { reads: [coefficients, factors], writes: [levels] }, function* (kahn) {
    const table = yield* kahn.read(factors);
    const result = new Int16Array(64);
    for (let block = 0; ; block = (block + 1) % BLOCKS) {
      quantiseBlock(yield* kahn.read(coefficients), block, table, result);
      kahn.execute("quant");
      yield* kahn.write(levels, result);
    }
  });

  network.process("vle", { reads: [levels, codes, frameSize], writes: [packets] }, function* (kahn) {
    const coder = new Coder(yield* kahn.read(codes));
    const [count] = yield* kahn.read(frameSize);
    for (let i = 0; ; i = (i + 1) % count) {
      const packet = coder.encodeBlock(yield* kahn.read(levels), i % BLOCKS, i === count - 1);
      kahn.execute("vle");
      yield* kahn.write(packets, packet);
    }
  });

  network.process("output", { reads: [packets] }, function* (kahn) {
    const file = new FileBuilder(width, height, quality);
    const digits = Math.max(String(frames - 1).length, 2);
    for (let frame = 0; frame < frames; frame++) {
      for (let i = 0; i < blocksInFrame; i++) {
        file.add(yield* kahn.read(packets));
        kahn.execute("append");
      }
      kahn.output(`frame${String(frame).padStart(digits, "0")}.jpg`, file.finish());
    }
  });

  return network;
}
