// How shared devices order the cores. Any access to a channel, and any interrupt from it, comes after all its releases.
import type { PlacedDevice, Wiring } from "../../platform/wiring.ts";

interface Channels {
  /** The channel of the register at an offset, and that of an interrupt output. Undefined if there is none. */
  ofOffset(offset: number): number | undefined;
  ofOutput(output: number): number | undefined;
  releases(offset: number, isWrite: boolean): boolean;
}

const CLINT_TIMERS = 0x4000;
const BOX_BYTES = 0x20;

/** A device that acts on what one core writes, and tells another. A user's own is taken to be one. */
const AS_ONE: Channels = { ofOffset: () => 0, ofOutput: () => 0, releases: (_, isWrite) => isWrite };

/** Taking a word from a queue releases too, since that is what lets a sender go on. Other built-in types order nothing. */
const BY_TYPE: Readonly<Record<string, Channels>> = {
  mailbox: {
    ofOffset: (offset) => Math.floor(offset / BOX_BYTES),
    ofOutput: (box) => box,
    releases: (offset) => offset % BOX_BYTES === 0,
  },
  fifo: { ...AS_ONE, releases: (offset) => offset === 0 },
  semaphores: { ...AS_ONE, ofOffset: (offset) => offset >> 2 },
  clint: {
    ...AS_ONE,
    ofOffset: (offset) => (offset < CLINT_TIMERS ? offset >> 2 : undefined),
    ofOutput: (output) => (output % 2 === 0 ? output / 2 : undefined),
  },
  dma: AS_ONE,
  pl190: AS_ONE,
  "versatile-sic": AS_ONE,
};

function channelsOf({ type }: PlacedDevice): Channels | undefined {
  return typeof type !== "string" || type.includes(":") ? AS_ONE : BY_TYPE[type];
}

/** The vector clocks of all the channels of a platform. */
export class DeviceChannels {
  private readonly clocks = new Map<number, Float64Array>();
  private readonly devices: readonly PlacedDevice[];
  /** For each line from a shared device to a core, as they are numbered: that device's index, and its output. */
  private readonly crossings: readonly [device: number, output: number][];

  constructor(
    wiring: Wiring | undefined,
    private readonly cores: number,
  ) {
    this.devices = wiring?.shared ?? [];
    this.crossings = this.devices.flatMap(({ wires }, device) =>
      wires.filter(({ core }) => core !== undefined).map(({ output }): [number, number] => [device, output]),
    );
  }

  ofAccess(address: number, isWrite: boolean): { clock: Float64Array; releases: boolean } | undefined {
    const device = this.devices.findIndex(({ base, size }) => address >= base && address < base + size);
    const channels = device < 0 ? undefined : channelsOf(this.devices[device]);
    if (channels === undefined) return undefined;
    const offset = address - this.devices[device].base;
    const clock = this.clockOf(device, channels.ofOffset(offset));
    return clock && { clock, releases: channels.releases(offset, isWrite) };
  }

  ofLine(crossing: number): Float64Array | undefined {
    const [device, output] = this.crossings[crossing];
    return this.clockOf(device, channelsOf(this.devices[device])?.ofOutput(output));
  }

  private clockOf(device: number, channel: number | undefined): Float64Array | undefined {
    if (channel === undefined) return undefined;
    const name = channel * this.devices.length + device;
    if (!this.clocks.has(name)) this.clocks.set(name, new Float64Array(this.cores));
    return this.clocks.get(name);
  }
}
