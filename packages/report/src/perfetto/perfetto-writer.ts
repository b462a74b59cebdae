/** A row of slices and instants. The format knows it as a thread of a process. */
export interface PerfettoTrack {
  readonly pid: number;
  readonly tid: number;
}

/** A graph of one value. The format knows it by its process and its name. */
export interface PerfettoCounter {
  readonly pid: number;
  readonly name: string;
}

type Details = Readonly<Record<string, string | number | boolean>>;

const PIECE_LENGTH = 1 << 16;

/** Streams a timeline in Chrome's JSON trace format. It keeps only the names of its groups, and one piece of text. */
export class PerfettoWriter {
  private readonly nanosecondsPerTick: number;
  private readonly groups = new Map<string, number>();
  /** Groups and tracks share one series, since a thread with the number of its process is shown as the main one. */
  private lastId = 0;
  private pending = '{"displayTimeUnit":"ns","traceEvents":[';
  private separator = "\n";
  private hasEnded = false;

  constructor(
    private readonly write: (text: string) => void,
    { ticksPerSecond = 1e9 }: { ticksPerSecond?: number } = {},
  ) {
    if (!(Number.isFinite(ticksPerSecond) && ticksPerSecond > 0)) {
      throw new RangeError(`ticksPerSecond must be a positive number, not ${ticksPerSecond}`);
    }
    this.nanosecondsPerTick = 1e9 / ticksPerSecond;
  }

  track(group: string, name: string): PerfettoTrack {
    const track = { pid: this.groupId(group), tid: ++this.lastId };
    this.emit({ ph: "M", name: "thread_name", ...track, args: { name } });
    this.emit({ ph: "M", name: "thread_sort_index", ...track, args: { sort_index: track.tid } });
    return track;
  }

  counter(group: string, name: string): PerfettoCounter {
    return { pid: this.groupId(group), name };
  }

  /** The slices of one track must nest or lie apart. */
  slice({ pid, tid }: PerfettoTrack, name: string, start: number, end: number, args?: Details): void {
    // Rounding the ends, and not the length, keeps slices that touch from overlapping.
    const from = this.nanoseconds(name, start);
    const to = this.nanoseconds(name, end);
    if (end < start) throw new RangeError(`${JSON.stringify(name)} ends at ${end}, before its start at ${start}`);
    this.emit({ ph: "X", name, pid, tid, ts: from / 1000, dur: (to - from) / 1000, args });
  }

  instant({ pid, tid }: PerfettoTrack, name: string, time: number, args?: Details): void {
    this.emit({ ph: "i", s: "t", name, pid, tid, ts: this.nanoseconds(name, time) / 1000, args });
  }

  count({ pid, name }: PerfettoCounter, time: number, value: number): void {
    if (!Number.isFinite(value)) throw new RangeError(`${JSON.stringify(name)} needs a finite value, not ${value}`);
    this.emit({ ph: "C", name, pid, ts: this.nanoseconds(name, time) / 1000, args: { value } });
  }

  /** Completes the text. A second call does nothing. */
  end(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.pending += "\n]}\n";
    this.flush();
  }

  private groupId(name: string): number {
    let pid = this.groups.get(name);
    if (pid === undefined) {
      pid = ++this.lastId;
      this.groups.set(name, pid);
      this.emit({ ph: "M", name: "process_name", pid, args: { name } });
      this.emit({ ph: "M", name: "process_sort_index", pid, args: { sort_index: pid } });
    }
    return pid;
  }

  private nanoseconds(name: string, ticks: number): number {
    const time = Math.round(ticks * this.nanosecondsPerTick);
    if (ticks >= 0 && Number.isFinite(time)) return time;
    throw new RangeError(`${JSON.stringify(name)} needs a finite time from 0 up, not ${ticks}`);
  }

  private emit(event: object): void {
    if (this.hasEnded) throw new Error("the trace has ended, and takes no more events");
    this.pending += this.separator + JSON.stringify(event);
    this.separator = ",\n";
    if (this.pending.length >= PIECE_LENGTH) this.flush();
  }

  private flush(): void {
    const text = this.pending;
    this.pending = "";
    this.write(text);
  }
}
