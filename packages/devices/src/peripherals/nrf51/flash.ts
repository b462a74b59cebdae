// The nRF51822's flash controller, and the factory information that describes its memories.
import type { DeviceType } from "../../device/device.ts";
import type { DeviceHost } from "../../device/host.ts";

const PAGE_BYTES = 1024;
const CODE = { base: 0, size: 256 * PAGE_BYTES };
const UICR = { base: 0x10001000, size: PAGE_BYTES };
const WRITE_ENABLE = 1;
const ERASE_ENABLE = 2;

export const nrf51Nvmc: DeviceType = {
  description: "Nordic nRF51 flash controller",
  size: 0x1000,
  byteLanes: false,
  restorable: true,
  create(device) {
    function memory(): NonNullable<DeviceHost["memory"]> {
      if (device.host.memory === undefined) throw new Error("a flash controller needs a core's memories");
      return device.host.memory;
    }

    function eraser(name: string, offset: number, rangesFor: (value: number) => (typeof CODE)[]): void {
      device.register({
        name,
        offset,
        access: "wo",
        write(value) {
          if ((config.value & ERASE_ENABLE) === 0) return;
          for (const { base, size } of rangesFor(value)) memory().write(base, new Uint8Array(size).fill(0xff));
        },
      });
    }

    const pageAt = (address: number): (typeof CODE)[] =>
      address < CODE.size ? [{ base: address - (address % PAGE_BYTES), size: PAGE_BYTES }] : [];

    device.register({ name: "READY", offset: 0x400, access: "ro", reset: 1 });
    const config = device.register({ name: "CONFIG", offset: 0x504, mask: 3 });
    eraser("ERASEPAGE", 0x508, pageAt);
    eraser("ERASEALL", 0x50c, (value) => (value & 1 ? [CODE, UICR] : []));
    eraser("ERASEPCR0", 0x510, pageAt);
    eraser("ERASEUICR", 0x514, (value) => (value & 1 ? [UICR] : []));
    device.onStore((address, size, value) => {
      if (size !== 4 || ![CODE, UICR].some((range) => (address - range.base) >>> 0 < range.size)) return false;
      if (config.value & WRITE_ENABLE) {
        const old = memory().read(address, size);
        memory().write(
          address,
          Uint8Array.from(old, (byte, lane) => byte & (value >>> (8 * lane))),
        );
      }
      return true;
    });
    device.onReset(() => device.resetRegisters());
  },
};

const FICR_WORDS = 64;
/** By offset. The other words are erased. The identifiers are those that QEMU gives. */
const FACTORY_WORDS = new Map<number, readonly [name: string, value: number]>([
  [0x10, ["CODEPAGESIZE", PAGE_BYTES]],
  [0x14, ["CODESIZE", CODE.size / PAGE_BYTES]],
  [0x34, ["NUMRAMBLOCK", 2]],
  [0x38, ["SIZERAMBLOCK0", 0x2000]],
  [0x3c, ["SIZERAMBLOCK1", 0x2000]],
  [0x60, ["DEVICEID0", 3]],
  [0x64, ["DEVICEID1", 0x12345678]],
]);

export const nrf51Ficr: DeviceType = {
  description: "Nordic nRF51822 factory information",
  size: 0x1000,
  restorable: true,
  create(device) {
    for (let offset = 0; offset < 4 * FICR_WORDS; offset += 4) {
      const [name, reset] = FACTORY_WORDS.get(offset) ?? [`WORD${offset / 4}`, 0xffffffff];
      device.register({ name, offset, access: "ro", reset });
    }
  },
};
