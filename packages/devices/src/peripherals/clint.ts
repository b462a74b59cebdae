import type { DeviceType } from "../device/device.ts";

const enum Offset {
  Msip = 0,
  Mtimecmp = 0x4000,
  Mtime = 0xbff8,
}

const WORD = 2 ** 32;

export const clint: DeviceType<{ harts: number; clock: number }> = {
  description: "RISC-V core-local interruptor: a timer and a software interrupt for each hart",
  size: 0x10000,
  options: {
    harts: { kind: "count", default: 1, min: 1, max: 512, description: "How many harts it serves." },
    clock: { kind: "frequency", default: 10_000_000, description: "The rate of mtime." },
  },
  outputs: ({ harts }) => Array.from({ length: harts }, (_, hart) => [`msip${hart}`, `mtip${hart}`]).flat(),
  registerCount: ({ harts }) => 3 * harts + 2,
  timeOffset: Offset.Mtime,
  restorable: true,
  create(device, options) {
    const clock = device.rate(options.clock);
    /** `mtime` had these two words when the clock had counted to `since`. */
    const state = device.keep({ low: 0, high: 0, since: 0 });
    const counted = (): number => clock.cyclesIn(device.now);
    const low = (): number => (state.low + counted() - state.since) % WORD;
    const high = (): number => (state.high + Math.floor((state.low + counted() - state.since) / WORD)) % WORD;
    const tickAfter = (counts: number): number => clock.ticksFor(counted() + counts);

    const updates = Array.from({ length: options.harts }, (_, hart) => {
      const [software, timer] = device.outputs.slice(2 * hart);
      const alarm = device.alarm(`compare${hart}`, update);
      function update(): void {
        const ahead = (compareHigh.value - high()) * WORD + (compareLow.value - low());
        timer.set(ahead <= 0);
        // A line that is high falls when the count wraps round.
        const counts = ahead > 0 ? ahead : (WORD - 1 - high()) * WORD + (WORD - low());
        device.schedule(alarm, counts < Number.MAX_SAFE_INTEGER ? tickAfter(counts) : Number.POSITIVE_INFINITY);
      }
      device.register({
        name: `MSIP${hart}`,
        offset: Offset.Msip + 4 * hart,
        mask: 1,
        write: (bit) => software.set(bit === 1),
      });
      const offset = Offset.Mtimecmp + 8 * hart;
      const compareLow = device.register({ name: `MTIMECMP${hart}`, offset, write: update });
      const compareHigh = device.register({ name: `MTIMECMPH${hart}`, offset: offset + 4, write: update });
      // Both registers are 0 at reset, so the line rises at once.
      device.schedule(alarm, 0);
      return update;
    });

    function setTime(words: { low: number; high: number }): void {
      Object.assign(state, words, { since: counted() });
      for (const update of updates) update();
    }

    device.register({
      name: "MTIME",
      offset: Offset.Mtime,
      peek: low,
      write: (value) => setTime({ low: value, high: high() }),
      stableUntil: () => tickAfter(1),
    });
    device.register({
      name: "MTIMEH",
      offset: Offset.Mtime + 4,
      peek: high,
      write: (value) => setTime({ low: low(), high: value }),
      stableUntil: () => tickAfter(WORD - low()),
    });
  },
};
