import type { DeviceType } from "../../device/device.ts";
import { UNTIL_DISTURBED } from "../../device/register.ts";
import { inputLevels } from "../common-registers.ts";
import { CLOCK_OPTION } from "./cmsdk.ts";
import { DownCounter } from "./down-counter.ts";

export const mps2Fpgaio: DeviceType<{ clock: number }> = {
  description: "The LEDs, buttons and counters of Arm's MPS2 board",
  size: 0x1000,
  options: { clock: CLOCK_OPTION },
  inputs: 2,
  outputs: ["led0", "led1"],
  byteLanes: false,
  restorable: true,
  create(device, { clock }) {
    const prescaler = new DownCounter(device, "prescaler", device.rate(clock), { isRunning: true });
    /** The ticks at which the two slow counters, whose registers hold what they started from, were last written. */
    const writtenAt = device.keep([0, 0]);
    const buttons = inputLevels(device, () => {});

    function showLeds(value: number): void {
      for (const [led, line] of device.outputs.entries()) line.set(((value >> led) & 1) !== 0);
    }

    device.register({ name: "LED0", offset: 0x00, mask: 3, write: showLeds });
    device.register({ name: "BUTTON", offset: 0x08, access: "ro", peek: buttons, stableUntil: UNTIL_DISTURBED });
    for (const [index, hz] of [1, 100].entries()) {
      const rate = device.rate(hz);
      const elapsed = (): number => rate.cyclesIn(device.now - writtenAt[index]);
      const start = device.register({
        name: `CLK${hz}HZ`,
        offset: 0x10 + 4 * index,
        peek: (): number => start.value + elapsed(),
        stableUntil: () => writtenAt[index] + rate.ticksFor(elapsed() + 1),
        write() {
          writtenAt[index] = device.now;
        },
      });
    }
    const counter = device.register({
      name: "COUNTER",
      offset: 0x18,
      peek: (): number => counter.value + prescaler.reloads,
      stableUntil: () => prescaler.nextReload,
      write(value) {
        counter.value = (value - prescaler.reloads) >>> 0;
      },
    });
    device.register({ name: "PRESCALE", offset: 0x1c, write: (reload) => prescaler.change({ reload }) });
    device.register({
      name: "PSCNTR",
      offset: 0x20,
      peek: () => prescaler.count,
      stableUntil: () => prescaler.nextStep,
      write: (count) => prescaler.change({ count }),
    });
    device.register({ name: "MISC", offset: 0x4c });
    device.onReset(() => {
      device.resetRegisters();
      prescaler.reset();
      writtenAt.fill(device.now);
      showLeds(0);
    });
  },
};
