import type { DeviceType } from "../device/device.ts";
import { UNTIL_DISTURBED } from "../device/register.ts";
import { bitSet, identify, inputLevels } from "./common-registers.ts";

/** A priority is the number of a vector, and 0 is the most urgent. Sources with no vector come after them all. */
const VECTORS = 16;
const UNVECTORED = VECTORS;
const NONE = VECTORS + 1;

const VECTOR_ENABLE = 0x20;
const VECTOR_SOURCE = 0x1f;

export const pl190: DeviceType = {
  description: "ARM PL190 vectored interrupt controller",
  size: 0x1000,
  inputs: 32,
  outputs: ["irq", "fiq"],
  byteLanes: false,
  restorable: true,
  create(device) {
    const [irq, fiq] = device.outputs;
    /** The priorities of the handlers that have begun and not ended, with the innermost last. */
    const inService = device.keep<number[]>([]);
    const current = (): number => inService.at(-1) ?? NONE;

    const levels = inputLevels(device, update);
    const raw = (): number => levels() | soft.value;
    const irqStatus = (): number => raw() & enable.value & ~select.value;
    const fiqStatus = (): number => raw() & enable.value & select.value;

    function mostUrgent(): number {
      const active = irqStatus();
      if (active === 0) return NONE;
      const vector = controls.findIndex(
        ({ value }) => value & VECTOR_ENABLE && (active >>> (value & VECTOR_SOURCE)) & 1,
      );
      return vector < 0 ? UNVECTORED : vector;
    }

    function update(): void {
      irq.set(mostUrgent() < current());
      fiq.set(fiqStatus() !== 0);
    }

    const handler = (): number => (addresses[Math.min(mostUrgent(), current())] ?? defaultAddress).value;

    device.register({
      name: "VICIRQStatus",
      offset: 0x00,
      access: "ro",
      peek: irqStatus,
      stableUntil: UNTIL_DISTURBED,
    });
    device.register({
      name: "VICFIQStatus",
      offset: 0x04,
      access: "ro",
      peek: fiqStatus,
      stableUntil: UNTIL_DISTURBED,
    });
    device.register({ name: "VICRawIntr", offset: 0x08, access: "ro", peek: raw, stableUntil: UNTIL_DISTURBED });
    const select = device.register({ name: "VICIntSelect", offset: 0x0c, write: update });
    const enable = bitSet(device, { name: "VICIntEnable", clear: "VICIntEnClear", offset: 0x10, changed: update });
    const soft = bitSet(device, { name: "VICSoftInt", clear: "VICSoftIntClear", offset: 0x18, changed: update });
    device.register({ name: "VICProtection", offset: 0x20, mask: 1 });
    device.register({
      name: "VICVectAddr",
      offset: 0x30,
      peek: handler,
      read() {
        const priority = mostUrgent();
        if (priority < current()) inService.push(priority);
        update();
        return handler();
      },
      write() {
        inService.pop();
        update();
      },
    });
    const defaultAddress = device.register({ name: "VICDefVectAddr", offset: 0x34 });
    const addresses = Array.from({ length: VECTORS }, (_, n) =>
      device.register({ name: `VICVectAddr${n}`, offset: 0x100 + 4 * n }),
    );
    const controls = Array.from({ length: VECTORS }, (_, n) =>
      device.register({ name: `VICVectCntl${n}`, offset: 0x200 + 4 * n, mask: 0x3f, write: update }),
    );
    identify(device, 0x00041190);
  },
};
