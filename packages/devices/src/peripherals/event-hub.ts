import type { DeviceType } from "../device/device.ts";

export const eventHub: DeviceType<{ cores: number }> = {
  description: "Carries the events that cores signal to each other",
  size: 0x1000,
  options: { cores: { kind: "count", min: 1, max: 1024, description: "How many cores it serves." } },
  outputs: ({ cores }) => Array.from({ length: cores }, (_, core) => `event${core}`),
  registerCount: ({ cores }) => cores,
  restorable: true,
  create(device) {
    const { outputs } = device;
    for (const [core, own] of outputs.entries()) {
      device.register({
        name: `EVENT${core}`,
        offset: 4 * core,
        peek: () => Number(own.level),
        read() {
          const { level } = own;
          own.set(false);
          return Number(level);
        },
        write() {
          for (const line of outputs) if (line !== own) line.set(true);
        },
      });
    }
  },
};
