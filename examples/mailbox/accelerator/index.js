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
  restorable: true,

  create(device, { polynomial, cyclesPerByte }) {
    const done = device.output("done");
    const started = device.event("started");
    const job = device.keep({ from: 0, left: 0, crc: 0, hasBurst: false });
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
        Object.assign(job, { from: address.value, left: length.value, crc: -1 });
        done.expect();
        started.notify(0);
      },
    });

    // Its place is all in `job`, so a restored thread comes straight back to the read or the wait that it was in.
    function* compute() {
      while (job.left > 0) {
        const burst = new Uint8Array(Math.min(BURST_BYTES, job.left));
        if (!job.hasBurst) {
          if (!(yield* device.read(job.from, burst))) return BUS_ERROR;
          for (const byte of burst) job.crc = addByte(job.crc, byte, polynomial);
          job.hasBurst = true;
        }
        yield burst.length * cyclesPerByte * device.cycle;
        Object.assign(job, { from: job.from + burst.length, left: job.left - burst.length, hasBurst: false });
      }
      result.value = ~job.crc >>> 0;
      return DONE;
    }

    device.thread("engine", function* () {
      for (;;) {
        while (status.value !== BUSY) yield started;
        status.value = yield* compute();
        done.set(true);
      }
    });
  },
};
