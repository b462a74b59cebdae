const BURST_BYTES = 32;
const BUSY = 1;
const DONE = 2;
const BUS_ERROR = 4;

function addByte(crc, byte, polynomial) {
  let bits = crc ^ byte;
  for (let bit = 0; bit < 8; bit++) bits = (bits >>> 1) ^ (bits & 1 ? polynomial : 0);
  return bits;
}

/** @type {import("@tandemsim/devices").DeviceType<{ polynomial: number; cyclesPerByte: number }>} */
export default {
  description: "Reads a block over the bus and computes its CRC-32",
  size: 0x1000,
  options: {
    polynomial: { kind: "count", default: 0xedb88320, max: 0xffffffff, description: "With its bits reversed." },
    cyclesPerByte: { kind: "cycles", default: 1, min: 1, max: 1000 },
  },
  outputs: ["done"],
  master: true,

  create(device, { polynomial, cyclesPerByte }) {
    const done = device.output("done");
    const started = device.event("started");
    const address = device.register({ name: "ADDRESS", offset: 0x00 });
    const length = device.register({ name: "LENGTH", offset: 0x04 });
    const status = device.register({ name: "STATUS", offset: 0x08, access: "ro" });
    const result = device.register({ name: "RESULT", offset: 0x0c, access: "ro" });
    device.register({ name: "ACKNOWLEDGE", offset: 0x10, access: "wo", write: () => done.set(false) });
    device.register({
      name: "START",
      offset: 0x14,
      access: "wo",
      write() {
        if (status.value === BUSY) return;
        status.value = BUSY;
        done.expect();
        started.notify(0);
      },
    });

    function* compute(from, count) {
      let crc = -1;
      for (let offset = 0; offset < count; offset += BURST_BYTES) {
        const burst = new Uint8Array(Math.min(BURST_BYTES, count - offset));
        if (!(yield* device.read(from + offset, burst))) return BUS_ERROR;
        for (const byte of burst) crc = addByte(crc, byte, polynomial);
        yield burst.length * cyclesPerByte * device.cycle;
      }
      result.value = ~crc >>> 0;
      return DONE;
    }

    device.thread("engine", function* () {
      for (;;) {
        while (status.value !== BUSY) yield started;
        status.value = yield* compute(address.value, length.value);
        done.set(true);
      }
    });
  },
};
