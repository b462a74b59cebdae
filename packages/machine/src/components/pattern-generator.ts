import { monitored, sharedAsSeenBy } from "../fabric/shared-view.ts";
import type { GeneratorSetup, RunSetup } from "../model/setup.ts";
import type { AccessPattern } from "../platform/platform.ts";
import { defaultAddressOf } from "../platform/stand-ins.ts";
import { BusMaster, type Intent, type MasterState, type Transaction } from "./bus-master.ts";

interface Stream {
  readonly pattern: AccessPattern;
  readonly transaction: Transaction;
  /** The bursts that it has made, and when the next is due. */
  done: number;
  due: number;
}

export interface GeneratorState extends MasterState {
  /** The bursts that each pattern has made. */
  readonly done: readonly number[];
}

function dueOf({ period, bursts = 1, gap = 0, start = 0 }: AccessPattern, done: number): number {
  return start + Math.floor(done / bursts) * period + (done % bursts) * gap;
}

/**
 * Stands in for a core, with the access patterns of Yun, Kim and Ha. A burst that is held up goes as soon as it can,
 * and moves no later one. What it writes depends on all that it has read, so any change of order shows in the digest.
 */
export class PatternGenerator extends BusMaster {
  private readonly streams: readonly Stream[];
  private next: Stream | undefined;
  private scratch = 1;

  constructor(
    private readonly setup: GeneratorSetup,
    run: RunSetup,
  ) {
    super(monitored(sharedAsSeenBy(setup, run), run), undefined);
    const base = defaultAddressOf(run.shared) as number;
    this.streams = setup.patterns.map((pattern) => {
      const { access = "write", address = base, words = 1 } = pattern;
      return { pattern, transaction: { command: access, address, data: new Uint8Array(4 * words) }, done: 0, due: 0 };
    });
    this.chooseNext();
  }

  override suspend(): GeneratorState {
    return { ...(super.suspend() as MasterState), done: this.streams.map(({ done }) => done) };
  }

  override resume(state: object): void {
    super.resume(state);
    for (const [index, done] of (state as GeneratorState).done.entries()) this.streams[index].done = done;
    this.chooseNext();
  }

  protected nextAt(): number {
    return Math.min(this.next?.due ?? Number.POSITIVE_INFINITY, this.setup.cycles);
  }

  protected intent(): Intent {
    return this.cycles >= this.setup.cycles ? "host" : this.next?.transaction;
  }

  protected complete(_isDone: boolean, intent: Intent): void {
    if (intent === "host") this.exitCode = 0;
    else (this.next as Stream).done++;
    this.chooseNext();
  }

  /** Keeps the host as busy as the core for which it stands would. */
  protected override work(cycles: number): void {
    let { scratch } = this;
    for (let steps = cycles * (this.setup.work ?? 0); steps > 0; steps--) scratch = (Math.imul(scratch, 69069) + 1) | 0;
    this.scratch = scratch;
    super.work(cycles);
  }

  private chooseNext(): void {
    this.next = undefined;
    for (const stream of this.streams) {
      stream.due = dueOf(stream.pattern, stream.done);
      if (this.next === undefined || stream.due < this.next.due) this.next = stream;
    }
    const data = this.next?.transaction.data ?? [];
    for (let at = 0; at < data.length; at++) data[at] = (this.digest[1] >>> (8 * (at % 4))) + this.setup.index;
  }
}
