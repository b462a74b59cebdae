import type { DeviceType } from "../../device/device.ts";
import { CLOCK_OPTION, identifyPart } from "./cmsdk.ts";
import { DownCounter } from "./down-counter.ts";

const ENABLE = 1;
const INTERRUPT_ENABLE = 8;

export const cmsdkTimer: DeviceType<{ clock: number }> = {
  description: "Arm CMSDK timer",
  size: 0x1000,
  options: { clock: CLOCK_OPTION },
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device, { clock }) {
    const irq = device.output("irq");
    const counter = new DownCounter(device, "zero", device.rate(clock), {}, () => {
      status.value = 1;
      update();
    });

    function update(): void {
      irq.set(status.value !== 0);
      counter.watch(status.value === 0 && (control.value & INTERRUPT_ENABLE) !== 0);
    }

    const change: DownCounter["change"] = (settings) => {
      counter.change(settings);
      update();
    };

    const control = device.register({
      name: "CTRL",
      offset: 0x0,
      mask: 0xf,
      write: (value) => change({ isRunning: (value & ENABLE) !== 0 }),
    });
    device.register({
      name: "VALUE",
      offset: 0x4,
      peek: () => counter.count,
      stableUntil: () => counter.nextStep,
      write: (count) => change({ count }),
    });
    device.register({ name: "RELOAD", offset: 0x8, write: (reload) => change({ reload, count: reload }) });
    const status = device.register({
      name: "INTSTATUS",
      offset: 0xc,
      write(ones, previous) {
        status.value = previous & ~ones;
        update();
      },
    });
    identifyPart(device, 0x822);
    device.onReset(() => {
      device.resetRegisters();
      counter.reset();
      update();
    });
  },
};
