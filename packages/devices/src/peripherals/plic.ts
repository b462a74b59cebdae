import type { DeviceType } from "../device/device.ts";
import { UNTIL_DISTURBED } from "../device/register.ts";

/** Source 0 means none. */
const SOURCES = 96;
const WORDS = SOURCES / 32;
const PRIORITY_MASK = 7;

const enum Offset {
  Pending = 0x1000,
  Enables = 0x2000,
  Contexts = 0x200000,
}

/** From one context's registers to the next one's. */
const STRIDES = { enables: 0x80, contexts: 0x1000 };

export const plic: DeviceType<{ contexts: number }> = {
  description: "RISC-V platform-level interrupt controller",
  size: 0x600000,
  options: {
    contexts: {
      kind: "count",
      default: 1,
      min: 1,
      max: 1024,
      description: "How many targets it has, each with an output.",
    },
  },
  inputs: SOURCES,
  outputs: ({ contexts }) => Array.from({ length: contexts }, (_, context) => `context${context}`),
  registerCount: ({ contexts }) => SOURCES + WORDS + (WORDS + 2) * contexts,
  restorable: true,
  create(device) {
    /** A bit for each source: the levels of the inputs, and the requests that await a claim, and its completion. */
    const levels = device.keep(new Int32Array(WORDS));
    const requests = device.keep(new Int32Array(WORDS));
    const claimed = device.keep(new Int32Array(WORDS));

    /** A gateway passes on one request at a time, which its source cannot take back. */
    function setBit(words: Int32Array, source: number, isSet: boolean): void {
      if (source === 0 || source >= SOURCES) return;
      const word = source >> 5;
      words[word] = (words[word] & ~(1 << source)) | (Number(isSet) << source);
      requests[word] = (requests[word] | levels[word]) & ~claimed[word];
      update();
    }

    function update(): void {
      for (const [context, line] of device.outputs.entries()) line.set(mostUrgent[context]() !== 0);
    }

    device.onInput((source, level) => setBit(levels, source, level));
    const priorities = Array.from({ length: SOURCES }, (_, source) =>
      device.register({
        name: `PRIORITY${source}`,
        offset: 4 * source,
        mask: source === 0 ? 0 : PRIORITY_MASK,
        write: update,
      }),
    );
    for (let word = 0; word < WORDS; word++) {
      const offset = Offset.Pending + 4 * word;
      device.register({
        name: `PENDING${word}`,
        offset,
        access: "ro",
        peek: () => requests[word],
        stableUntil: UNTIL_DISTURBED,
      });
    }
    const mostUrgent = device.outputs.map((_, context) => {
      const enables = Array.from({ length: WORDS }, (_, word) => {
        const offset = Offset.Enables + STRIDES.enables * context + 4 * word;
        return device.register({ name: `ENABLE${context}_${word}`, offset, write: update });
      });
      /** Of sources with one priority, the lowest comes first. */
      function find(): number {
        let [best, priority] = [0, threshold.value];
        for (let word = 0; word < WORDS; word++) {
          for (let rest = requests[word] & enables[word].value; rest !== 0; rest &= rest - 1) {
            const source = 32 * word + 31 - Math.clz32(rest & -rest);
            if (priorities[source].value > priority) [best, priority] = [source, priorities[source].value];
          }
        }
        return best;
      }
      const offset = Offset.Contexts + STRIDES.contexts * context;
      const threshold = device.register({ name: `THRESHOLD${context}`, offset, mask: PRIORITY_MASK, write: update });
      device.register({
        name: `CLAIM${context}`,
        offset: offset + 4,
        byteLanes: false,
        peek: find,
        read() {
          const source = find();
          setBit(claimed, source, true);
          return source;
        },
        write: (source) => setBit(claimed, source, false),
      });
      return find;
    });
  },
};
