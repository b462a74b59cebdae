// The paper adds up its delays, as if nothing overlapped them, and gives everyone a processor. This model plays the
// protocol instead, for a few thousand requests, with simulators as fluids that share the processors evenly.
import { type Delegate, delegatesOf } from "./delegates.ts";
import { accessFrequency } from "./equations.ts";
import { Schedule } from "./schedule.ts";
import {
  type Breakdown,
  emptyBreakdown,
  type Limit,
  type LinkCosts,
  type Pattern,
  type Simulator,
  type System,
  sum,
  type UpdateCost,
} from "./system.ts";

const REQUESTS = 3000;
/** With this many microseconds of work between its requests, a simulator pays all of `coldTime`. */
const COLD_AFTER = 200;
/** Cycles to play if there are no requests at all. */
const QUIET_SPAN = 1e6;
/** The play is made up to this many times as long, to take in a whole period of a slow pattern. */
const MOST_STRETCH = 10;

/** Interpolates on logarithmic scales, and holds the ends. */
function updateCostOf(link: LinkCosts, interval: number): Pick<UpdateCost, "send" | "recv"> {
  const { updateCosts = [] } = link;
  const above = updateCosts.findIndex((cost) => cost.interval >= interval);
  if (above <= 0) return updateCosts.at(above) ?? link;
  const [low, high] = [updateCosts[above - 1], updateCosts[above]];
  const share = Math.log(interval / low.interval) / Math.log(high.interval / low.interval);
  const between = (key: "send" | "recv"): number => low[key] ** (1 - share) * high[key] ** share;
  return { send: between("send"), recv: between("recv") };
}

class Player {
  readonly simulator: Simulator;
  position = 0;
  /** Its next sync point, and the one before, from which its null messages are counted. */
  target: number;
  origin = 0;
  /** The host's time at which its request arrives, or at which the reply does. It stands still until then. */
  readyAt = 0;
  isBlocked = false;
  /** For the present step: whether it runs, its next null message that matters, and where and after how long it stops. */
  isRunning = false;
  update = 0;
  stop = 0;
  timeToStop = 0;
  /** Processor time for a cycle: its own, and that of its null messages on its side and on the backplane's. */
  readonly work: number;
  readonly sending: number;
  readonly receiving: number;
  /** One way: in all, and on a processor. */
  readonly hop: number;
  readonly hopWork: number;
  private readonly schedule: Schedule;

  constructor({ simulator, ...weight }: Delegate, index: number) {
    this.simulator = simulator;
    const { issTime, pauseTime = 0, updatePeriod, link } = simulator;
    const { send, recv } = updateCostOf(link, issTime * updatePeriod);
    const rate = shareWithUpdates(simulator) / updatePeriod;
    const work = Math.max(issTime, 1e-9);
    this.work = work * weight.work;
    this.sending = (send + pauseTime) * rate * weight.sending;
    this.receiving = recv * rate * weight.receiving;
    const coldness = Math.min(work / accessFrequency(simulator) / COLD_AFTER, 1) ** 0.5;
    this.hopWork = (link.send + link.recv + (link.coldTime ?? 0) * coldness) * weight.requests;
    this.hop = this.hopWork + (link.latency ?? 0) * weight.requests;
    this.schedule = new Schedule(simulator, index);
    this.target = this.schedule.next();
  }

  /** Where it sends its first null message beyond a time. */
  updateAfter(time: number): number {
    const { updatePeriod } = this.simulator;
    return this.origin + (Math.floor(Math.max(time - this.origin, 0) / updatePeriod) + 1) * updatePeriod;
  }

  /** Whether the backplane knows, or is about to hear, that it has passed a time. */
  hasPassed(time: number): boolean {
    return this.origin > time || this.position >= this.updateAfter(time);
  }

  grant(now: number): void {
    this.isBlocked = false;
    this.readyAt = now + this.hop;
    this.origin = this.position;
    this.target = Math.max(this.schedule.next(), this.position);
  }
}

/** The count of null messages starts afresh at each request, so a stretch shorter than the period has none. */
function shareWithUpdates(simulator: Simulator): number {
  const schedule = new Schedule(simulator, 0);
  const { updatePeriod } = simulator;
  const start = schedule.next();
  if (start === Infinity || updatePeriod === Infinity) return 1;
  let [time, updates] = [start, 0];
  for (let i = 0; i < REQUESTS; i++) {
    const next = Math.max(schedule.next(), time);
    updates += Math.floor((next - time) / updatePeriod);
    time = next;
  }
  return (updates * updatePeriod) / Math.max(time - start, 1);
}

/** A tuning plays some hundreds of thousands of steps, so these loops allocate nothing. */
class Play {
  private readonly players: Player[];
  private readonly parts = emptyBreakdown();
  /** The time for a cycle with no synchronisation at all, as a share of the players' work together, and what sets it. */
  private readonly idealShare: number;
  private readonly idealLimit: Limit;
  private now = 0;
  /** When the last null message that let a request through arrives. */
  private heardAt = 0;

  constructor(
    delegates: readonly Delegate[],
    private readonly processors: number,
    private readonly backplaneTime: number,
  ) {
    this.players = delegates.map((delegate, index) => new Player(delegate, index));
    const total = sum(this.players, ({ work }) => work);
    const slowest = Math.max(...this.players.map(({ work }) => work));
    this.idealShare = Math.max(slowest, total / processors) / total;
    this.idealLimit = total / processors > slowest ? "processors" : "simulator";
  }

  /** Plays until every simulator has got this far, and returns the time that took for each cycle. */
  run(span: number): Breakdown {
    const { players, parts } = this;
    for (;;) {
      let first: Player | undefined;
      let least = Infinity;
      for (const player of players) {
        least = Math.min(least, player.position);
        if (player.isBlocked && (first === undefined || player.position < first.position)) first = player;
      }
      if (least >= span) break;
      if (first !== undefined && this.mayGrant(first)) first.grant(this.now);
      else this.flow(first, span);
    }
    for (const key of Object.keys(parts) as Limit[]) parts[key] /= span;
    return parts;
  }

  /** `first` is the earliest that stands at a sync point. */
  private mayGrant(first: Player): boolean {
    const { now } = this;
    if (this.heardAt > now) return false;
    for (const player of this.players)
      if (!(player.isBlocked && player.readyAt <= now) && (player === first || !player.hasPassed(first.position)))
        return false;
    return true;
  }

  /** Moves on to the next event. */
  private flow(first: Player | undefined, span: number): void {
    const { players, now } = this;
    let arrival = this.heardAt > now ? this.heardAt : Infinity;
    for (const player of players) {
      player.isRunning = !player.isBlocked && player.readyAt <= now;
      if (player.readyAt > now) arrival = Math.min(arrival, player.readyAt);
    }
    const slowness = this.slowness();
    let step = arrival - now;
    for (const player of players) {
      if (!player.isRunning) continue;
      const isAwaited = first !== undefined && !player.hasPassed(first.position);
      player.update = isAwaited ? player.updateAfter(first.position) : Infinity;
      player.stop = Math.min(player.target, player.update, player.position < span ? span : Infinity);
      player.timeToStop = (player.stop - player.position) * ((player.work + player.sending) * slowness);
      step = Math.min(step, player.timeToStop);
    }
    this.account(step, slowness, arrival < Infinity);
    this.now = step === arrival - now ? arrival : now + step;
    for (const player of players) {
      if (!player.isRunning) continue;
      if (player.timeToStop <= step) player.position = player.stop;
      else player.position += step / ((player.work + player.sending) * slowness);
      if (player.position >= player.target) {
        player.isBlocked = true;
        player.readyAt = this.now + player.hop;
      } else if (player.position >= player.update) this.heardAt = this.now + player.hop;
    }
  }

  /** How much longer than alone a running simulator takes. A message under way has a processor first. */
  private slowness(): number {
    const { players, processors, backplaneTime, now } = this;
    let running = 0;
    let backplane = 0;
    let taken = 0;
    for (const player of players) {
      if (player.readyAt > now) taken += player.hopWork / (player.hop || 1);
      if (!player.isRunning) continue;
      running++;
      backplane += (player.receiving + backplaneTime / players.length) / (player.work + player.sending);
    }
    const crowding = (running + backplane) / (processors - Math.min(taken, processors - 0.1));
    // With a simulator on each processor, the backplane keeps interrupting one of them, and the rest wait for that.
    return Math.max(1, backplane, crowding, running === processors ? 1 + backplane : 0);
  }

  /** Puts a stretch of the host's time down to its causes, by what kept the simulators from their own work. */
  private account(step: number, slowness: number, hasMessage: boolean): void {
    const { parts, idealShare } = this;
    let running = 0;
    let done = 0;
    let updating = 0;
    for (const { isRunning, work, sending, receiving } of this.players) {
      if (!isRunning) continue;
      running++;
      done += work / ((work + sending) * slowness);
      updating += sending + receiving;
    }
    const useful = Math.min(done * idealShare, 1);
    const plain = Math.min(Math.min(running, this.processors) * idealShare, 1);
    const [slowed, idle] = [step * Math.max(plain - useful, 0), step * (1 - Math.max(plain, useful))];
    parts[this.idealLimit] += step * useful;
    if (hasMessage) parts.requests += slowed + idle;
    else {
      parts.waiting += idle;
      if (updating >= this.backplaneTime) parts.updates += slowed;
      else parts.backplane += slowed;
    }
  }
}

/** A group too rare to play would fill the play or miss it. Smaller and more frequent ones stand in, at its rate. */
function fitted(pattern: Pattern, span: number): Pattern {
  const { period, bursts, start = 0 } = pattern;
  if (period < MOST_STRETCH * span) return pattern;
  const factor = Math.min(period / span, bursts);
  return { ...pattern, period: period / factor, bursts: bursts / factor, start: start / factor };
}

/** T_s by cause, with any number of processors. */
export function sharedHostBreakdown(system: System): Breakdown {
  const { delegates, processors } = delegatesOf(system);
  const frequency = sum(delegates, ({ simulator }) => accessFrequency(simulator));
  if (frequency === 0) return new Play(delegates, processors, system.backplaneTime).run(QUIET_SPAN);
  const span = (REQUESTS + 20 * delegates.length) / frequency;
  const simulators = delegates.map(({ simulator }) => ({
    ...simulator,
    accesses: simulator.accesses.map((pattern) => fitted(pattern, span)),
    internalChecks: simulator.internalChecks?.map((pattern) => fitted(pattern, span)),
  }));
  // Whole periods of the slowest pattern that fits, so that a long group counts for its share.
  const longest = simulators
    .flatMap(({ accesses, internalChecks = [] }) => [...accesses, ...internalChecks])
    .reduce((most, { period }) => (period < MOST_STRETCH * span ? Math.max(most, period) : most), 0);
  const cast = delegates.map((delegate, index) => ({ ...delegate, simulator: simulators[index] }));
  return new Play(cast, processors, system.backplaneTime).run(longest > 0 ? Math.ceil(span / longest) * longest : span);
}
