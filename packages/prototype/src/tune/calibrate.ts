// Measures what a host's links cost, with two pattern generators around a backplane.
import { availableParallelism } from "node:os";
import { type HostCalibration, type LinkCalibration, predict, type UpdateCost } from "@tandemsim/analyzer";
import { type AccessPattern, DEFAULT_CLOCK_HZ, DEFAULT_INTERRUPT_PERIOD, type Platform } from "../platform/platform.ts";
import type { LinkKind, UpdatePeriod } from "../run/sync-options.ts";
import type { ProfileOptions } from "./options.ts";
import { profileRun } from "./profile-run.ts";
import { type Measurement, measure } from "./rehearsal.ts";

const SIMULATORS = 2;
const SECONDS = 0.7;
const ISS_SECONDS = 0.2;
/** In cycles. The first is nothing but requests. The second leaves the simulators to run side by side. */
const DENSE_PERIOD = 24;
const SPARSE_PERIOD = 3_000_000;
const SPARSE_UPDATE_PERIOD = 300_000;
/** Microseconds of work between null messages. */
const INTERVALS = [0.7, 5, 35];

function platformOf(period?: number): Platform {
  const generators = Array.from({ length: SIMULATORS }, (_, index) => {
    const patterns: AccessPattern[] = period === undefined ? [] : [{ period, start: (index * period) / SIMULATORS }];
    return { name: `generator${index}`, cycles: 2 ** 50, work: 1, patterns };
  });
  const shared = [{ name: "ram", base: 0, size: 64, latency: 0 }];
  return { clockHz: DEFAULT_CLOCK_HZ, interruptPeriod: DEFAULT_INTERRUPT_PERIOD, cores: [], generators, shared };
}

class Calibration {
  readonly processors = availableParallelism();
  contention: number | undefined;

  constructor(
    private readonly issTime: number,
    private readonly options: ProfileOptions,
  ) {}

  async of(link: LinkKind): Promise<LinkCalibration> {
    const { issTime, processors } = this;
    const dense = await this.measure(link, "off", DENSE_PERIOD);
    const communication = Math.max((dense.steady / SIMULATORS - issTime) * DENSE_PERIOD, 0) / 2;
    const sparse = await this.measure(link, SPARSE_UPDATE_PERIOD, SPARSE_PERIOD);
    this.contention ??= this.contentionOf(sparse, communication);
    const updateCosts: UpdateCost[] = [];
    for (const interval of INTERVALS) updateCosts.push(await this.updateCost(link, interval, communication));
    // As in the paper, t_send is for a message that finds the backplane awake, and t_recv is the rest of t_comm.
    const send = Math.min(updateCosts[0].send, communication);
    const warmUp = Math.max(dense.overall - dense.steady, 0) * dense.cycles;
    const forMessages = (updateCosts.at(-1) as UpdateCost).recv * sparse.updates;
    return {
      send,
      recv: communication - send,
      updateCosts,
      backplaneTime: Math.max(sparse.backplane - forMessages, 0) / sparse.cycles,
      warmUpTime: (warmUp * Math.min(processors, SIMULATORS)) / SIMULATORS,
    };
  }

  private measure(link: LinkKind, updatePeriod: UpdatePeriod, period?: number): Promise<Measurement> {
    const { signal, patience = 1 } = this.options;
    return measure(platformOf(period), { link, updatePeriod, signal }, SECONDS * patience);
  }

  /** How much slower two simulators are side by side than the model would have them. */
  private contentionOf({ steady }: Measurement, communication: number): number {
    const { issTime, processors } = this;
    const link = { send: communication / 2, recv: communication / 2 };
    const simulators = (platformOf(SPARSE_PERIOD).generators ?? []).map(({ patterns }) => {
      return { issTime, link, updatePeriod: SPARSE_UPDATE_PERIOD, accesses: [{ bursts: 1, gap: 0, ...patterns[0] }] };
    });
    const { kcps } = predict({ simulators, backplaneTime: 0, processors });
    return Math.min(Math.max((steady * kcps) / 1000, 1), SIMULATORS);
  }

  private async updateCost(link: LinkKind, interval: number, communication: number): Promise<UpdateCost> {
    const { issTime, processors, contention = 1 } = this;
    const period = Math.ceil(interval / issTime);
    const { steady, backplane, updates } = await this.measure(link, period);
    const recv = backplane / Math.max(updates, 1);
    const each = (steady / (processors > 1 ? contention : 1)) * Math.min(processors / SIMULATORS, 1);
    // Without a processor of its own, the backplane's part comes out of the simulators' time too.
    const send = (each - issTime) * period - (processors > SIMULATORS ? 0 : recv);
    return { interval: period * issTime, send: Math.min(Math.max(send, recv / 4), 2 * communication), recv };
  }
}

export async function calibrateHost(options: ProfileOptions): Promise<HostCalibration> {
  const { links: names = ["memory"], signal, patience = 1, onStep } = options;
  const { simulators } = await profileRun(platformOf(), { signal }, ISS_SECONDS * patience);
  const calibration = new Calibration(simulators[0].issTime, options);
  const links: HostCalibration["links"] = {};
  for (const link of names) {
    onStep?.(`calibrating the ${link} link`);
    links[link] = await calibration.of(link);
  }
  return { processors: calibration.processors, contention: calibration.contention ?? 1, links };
}
