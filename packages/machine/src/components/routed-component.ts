import { IDLE, type Progress } from "@tandemsim/backplane";
import type { RoutedPort } from "../fabric/routed/routed-port.ts";
import { momentOf, Phase } from "../model/timebase.ts";
import { Activity } from "../model/timeline.ts";
import { CoreComponent, type CoreStatus } from "./core-component.ts";

/**
 * A core on a user's interconnect, where nobody knows beforehand how long a transaction will take. While it waits for an
 * answer it holds nobody up, like a core that sleeps, and the hub wakes it.
 */
export class RoutedComponent extends CoreComponent {
  declare protected readonly port: RoutedPort;

  protected override takeStep(tick: number, pauseAt: number): Progress | undefined {
    return this.port.sentAt === undefined ? super.takeStep(tick, pauseAt) : this.awaitAnswer();
  }

  protected override useBus(port: RoutedPort, tick: number): Progress | undefined {
    const { core } = this;
    if (core.cycles >= this.maxCycles) return this.finish("limit");
    const progress = this.awaitTurn(tick, Phase.Act);
    if (progress !== undefined) return progress;
    if (port.hasRequest) return this.send(tick);
    if (port.prepareAttempt()) this.afterDeviceAccess(tick);
    const reason = port.attempt(core);
    if (reason === "input") return "waiting";
    if (reason === "blocked" || reason === "halted") return port.hasRequest ? this.send(tick) : "blocked";
    return this.afterSyncPoint(core.exitCode) ?? (port.hasRequest ? this.send(tick) : undefined);
  }

  protected override finish(state: CoreStatus): Progress {
    if (state === "exited" || (state === "asleep" && this.sampler === undefined))
      this.port.noteEnd(this.core.cycles * this.cycle);
    return super.finish(state);
  }

  private send(tick: number): Progress {
    this.port.send(tick);
    // The request gives the hub work that the core's horizon knew nothing of.
    this.sampler?.forgetAfter(tick);
    return this.holdAt(this.nextSample);
  }

  /** The moment of the first sample that is known to show something new. */
  private get nextSample(): number {
    const due = this.sampler?.due ?? Number.POSITIVE_INFINITY;
    return due < this.maxCycles * this.cycle ? momentOf(due, Phase.Sample) : IDLE;
  }

  /** It was held up, so it has the turn. It takes samples meanwhile, since a line keeps only its last change. */
  private awaitAnswer(): Progress | undefined {
    const { core, cycle, port, sampler } = this;
    const start = port.sentAt as number;
    const ticks = port.receive();
    if (ticks !== undefined) {
      this.wait(start, Math.ceil(ticks / cycle));
      return undefined;
    }
    while (sampler !== undefined && this.nextSample < Math.min(this.horizon, IDLE)) {
      const progress = this.takeSample(sampler);
      if (progress !== undefined) return progress;
    }
    if (this.horizon <= IDLE) return this.holdAt(this.nextSample);
    // The hub has ended. It reports a transaction that is never answered, so that can only be at a stop or at the limit.
    if (Number.isFinite(this.parts.io.stoppedAt)) return this.finish("stopped");
    this.wait(start, Math.max(this.maxCycles - core.cycles, 0));
    return this.finish("limit");
  }

  private wait(since: number, cycles: number): void {
    const { core } = this;
    this.parts.timeline?.add(Activity.Accessing, since, since + cycles * this.cycle);
    this.onIdle?.(Activity.Waiting, core.cycles, core.cycles + cycles);
    core.stall(cycles);
  }
}
