// A built design as a device. It is run only as far as the present, and says when it next needs to be.
import { createRequire } from "node:module";
import type { Device, DeviceType } from "@tandemsim/devices";
import type { BuiltDesign } from "./build.ts";
import { VerilogError } from "./design.ts";

/** The places in which the addon leaves its answers. addon.cpp has the same. */
const enum Answer {
  /** The cycle that the design has reached, and the next in which something is to be seen of it. */
  Cycle,
  NextCycle,
  Interrupts,
  Data,
  IsRefused,
  /** Bits for the `Stream`s that have something to take. */
  Streams,
  Count,
}

const enum Stream {
  Console,
  Waveform,
  /** The levels that its interrupts have gone through during an access, as words. */
  Levels,
}

interface Addon {
  create(answers: Float64Array, picoseconds: number, traces: number): object;
  advance(model: object, cycle: number): void;
  /** `data` is -1 for a read. */
  access(model: object, cycle: number, address: number, size: number, data: number): void;
  take(model: object, stream: Stream): Uint8Array;
  save(model: object): Uint8Array;
  restore(model: object, state: Uint8Array): void;
}

function load({ addon }: BuiltDesign): Addon {
  try {
    return createRequire(import.meta.url)(addon);
  } catch (error) {
    throw new VerilogError(`its build cannot be loaded on this host: ${(error as Error).message.split("\n")[0]}`);
  }
}

function connect(device: Device, addon: Addon, waveform: string): void {
  const answers = new Float64Array(Answer.Count);
  const model = addon.create(answers, device.rate(1e12).cyclesIn(device.cycle), Number(waveform !== "none"));
  const outputs = ["console", waveform].map((target) => device.host.openOutput(target));
  const present = (): number => Math.ceil(device.now / device.cycle);

  const hasOutput = (stream: Stream): boolean => ((answers[Answer.Streams] >> stream) & 1) === 1;

  function showLevels(levels: number): void {
    for (const [bit, line] of device.outputs.entries()) line.set(((levels >>> bit) & 1) === 1);
  }

  function showAnswers(): void {
    for (const stream of [Stream.Console, Stream.Waveform])
      if (hasOutput(stream)) outputs[stream](addon.take(model, stream));
    if (hasOutput(Stream.Levels))
      for (const levels of new Uint32Array(Uint8Array.from(addon.take(model, Stream.Levels)).buffer))
        showLevels(levels);
    showLevels(answers[Answer.Interrupts]);
    device.schedule(alarm, answers[Answer.NextCycle] * device.cycle);
  }

  const alarm = device.alarm("clock", () => {
    addon.advance(model, present());
    showAnswers();
  });
  device.schedule(alarm, 0);
  device.onAccess((offset, size, value) => {
    const cycle = present();
    addon.access(model, cycle, offset, size, value ?? -1);
    showAnswers();
    return {
      value: answers[Answer.IsRefused] ? undefined : answers[Answer.Data],
      cycles: answers[Answer.Cycle] - cycle,
    };
  });
  device.keep(
    () => addon.save(model),
    (state) => addon.restore(model, state),
  );
}

/** `size` is the bytes of address space that it takes. A device that writes a `waveform`, as VCD, cannot be saved. */
export function deviceTypeOf(design: BuiltDesign, { size = 0x1000, waveform = "none" } = {}): DeviceType {
  return {
    size,
    outputs: design.outputs,
    restorable: waveform === "none",
    create: (device) => connect(device, load(design), waveform),
  };
}
