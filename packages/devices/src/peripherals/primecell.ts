import type { Device } from "../device/device.ts";

const PRIMECELL_ID = 0xb105f00d;

/** Declares the identification registers that end every ARM PrimeCell's page: two words, a byte to a register. */
export function identify(device: Device, peripheralId: number): void {
  for (let byte = 0; byte < 4; byte++) {
    const part = (id: number): number => (id >>> (8 * byte)) & 0xff;
    device.register({ name: `PeriphID${byte}`, offset: 0xfe0 + 4 * byte, access: "ro", reset: part(peripheralId) });
    device.register({ name: `PCellID${byte}`, offset: 0xff0 + 4 * byte, access: "ro", reset: part(PRIMECELL_ID) });
  }
}
