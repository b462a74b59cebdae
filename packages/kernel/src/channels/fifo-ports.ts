import type { Blocking, Trigger } from "../scheduler/wait.ts";
import type { Parent } from "../simulation.ts";
import { Port, type PortOptions } from "../structure/port.ts";
import type { FifoReader, FifoWriter } from "./fifo.ts";

type Counts = Pick<PortOptions<object>, "min" | "max">;

/** A port that reads a FIFO. Its calls go to the first channel. */
export class FifoIn<T> extends Port<FifoReader<T>> {
  constructor(parent: Parent, name: string, counts: Counts = {}) {
    super(parent, name, { ...counts, requires: ["read", "tryRead", "available", "dataWritten"] });
  }

  read(): Blocking<T> {
    return this.channel.read();
  }

  tryRead(): T | undefined {
    return this.channel.tryRead();
  }

  get available(): number {
    return this.channel.available;
  }

  get dataWritten(): Trigger {
    return this.eventOfChannel((fifo) => fifo.dataWritten);
  }
}

/** A port that writes a FIFO. Its calls go to the first channel. */
export class FifoOut<T> extends Port<FifoWriter<T>> {
  constructor(parent: Parent, name: string, counts: Counts = {}) {
    super(parent, name, { ...counts, requires: ["write", "tryWrite", "free", "dataRead"] });
  }

  write(item: T): Blocking {
    return this.channel.write(item);
  }

  tryWrite(item: T): boolean {
    return this.channel.tryWrite(item);
  }

  get free(): number {
    return this.channel.free;
  }

  get dataRead(): Trigger {
    return this.eventOfChannel((fifo) => fifo.dataRead);
  }
}
