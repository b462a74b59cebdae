/** Whatever an interrupt line leads to. */
export interface InterruptSink {
  /** Called on each change of level. */
  set(level: boolean): void;
  /** See `InterruptLine.expect`. */
  expect?(): void;
}

/** A device's level-sensitive interrupt output. A change reaches its sinks at once, with no delta cycle. */
export class InterruptLine {
  private high = false;
  private readonly sinks: InterruptSink[] = [];

  constructor(readonly name: string) {}

  get level(): boolean {
    return this.high;
  }

  connect(sink: InterruptSink): void {
    this.sinks.push(sink);
    if (this.high) sink.set(true);
  }

  set(level: boolean): void {
    if (Boolean(level) === this.high) return;
    this.high = !this.high;
    for (const sink of this.sinks) sink.set(this.high);
  }

  /**
   * Says that a request has been made which this line will answer. Until then it is an *internal* interrupt, which a
   * core that only samples the line looks for more often.
   */
  expect(): void {
    for (const sink of this.sinks) sink.expect?.();
  }
}

/** An input that is high while any of the lines that drive it is. */
export class InterruptInput {
  /** @internal How many are high. */
  drivers = 0;
  /** @internal Set while its device is being restored. */
  isMuted = false;

  constructor(private readonly onChange: (level: boolean) => void) {}

  /** Tells its device of its level again, for a pin on which being driven low differs from not being driven. */
  repeat(): void {
    this.onChange(this.drivers > 0);
  }

  /** A sink for one more line. */
  addDriver(): InterruptSink {
    return {
      set: (level) => {
        this.drivers += level ? 1 : -1;
        if (this.drivers === (level ? 1 : 0) && !this.isMuted) this.onChange(level);
      },
    };
  }
}
