// The kernel benchmarks' workloads. workloads.cpp has the four timed ones for SystemC, and both must print the same.
import {
  Clock,
  Fifo,
  type FifoReader,
  type FifoWriter,
  In,
  InitiatorSocket,
  Module,
  Out,
  type Parent,
  Payload,
  Port,
  QuantumKeeper,
  Signal,
  SimEvent,
  Simulation,
  TargetSocket,
  type Thread,
  timeout,
} from "@tandemsim/kernel";

const [name, count, style] = process.argv.slice(2);
/** Blocking calls are made with `yield*`, unless the forms that the kernel's README gives for hot loops are asked for. */
const isPlain = style !== "hot-loop";

/** Builds a model, runs it, and returns a checksum. */
type Workload = (simulation: Simulation, count: number) => number;

function next(state: number): number {
  return (Math.imul(state, 1664525) + 1013904223) | 0;
}

class Sleeper extends Module {
  constructor(
    parent: Parent,
    name: string,
    public state: number,
    private readonly waits: number,
  ) {
    super(parent, name);
    this.thread("run", this.run);
  }

  private *run(): Thread {
    for (let i = 0; i < this.waits; i++) {
      this.state = next(this.state);
      yield ((this.state >>> 24) + 1) * 1000;
    }
  }
}

const timedWaits: Workload = (simulation, count) => {
  const sleepers = Array.from(
    { length: 64 },
    (_, i) => new Sleeper(simulation, `sleeper${i}`, i, Math.floor(count / 64)),
  );
  simulation.run();
  return sleepers.reduce((sum, { state }) => sum + state, 0);
};

/** Many threads, all alive at once, each in a module of its own. */
const crowd: Workload = (simulation, count) => {
  const sleepers = Array.from({ length: count }, (_, i) => new Sleeper(simulation, `sleeper${i}`, i, 20));
  simulation.run();
  return sleepers.reduce((sum, { state }) => sum + state, 0);
};

/** Each event cancels a distant time-out, which a kernel must not keep until its time. */
const timeOuts: Workload = (simulation, count) => {
  const kick = new SimEvent(simulation, "kick");
  let kicks = 0;
  simulation.spawn(function* (): Thread {
    while (!(yield timeout(1e12, kick))) kicks++;
  });
  simulation.spawn(function* (): Thread {
    for (let i = 0; i < count; i++) {
      yield 1;
      kick.notify();
    }
  });
  simulation.run();
  return kicks;
};

class Producer extends Module {
  readonly out = new Port<FifoWriter<number>>(this, "out");

  constructor(parent: Parent, count: number) {
    super(parent, "producer");
    this.thread("run", () => (isPlain ? this.runPlainly(count) : this.run(count)));
  }

  private *run(count: number): Thread {
    const fifo = this.out.channel;
    for (let i = 0; i < count; i++) while (!fifo.tryWrite(i)) yield fifo.dataRead;
  }

  private *runPlainly(count: number): Thread {
    const fifo = this.out.channel;
    for (let i = 0; i < count; i++) yield* fifo.write(i);
  }
}

class Consumer extends Module {
  readonly in = new Port<FifoReader<number>>(this, "in");
  checksum = 0;

  constructor(parent: Parent) {
    super(parent, "consumer");
    this.thread("run", isPlain ? this.runPlainly : this.run);
  }

  private *run(): Thread {
    const fifo = this.in.channel;
    for (;;) {
      while (fifo.available === 0) yield fifo.dataWritten;
      this.checksum = (Math.imul(this.checksum, 31) + (fifo.tryRead() as number)) | 0;
    }
  }

  private *runPlainly(): Thread {
    const fifo = this.in.channel;
    for (;;) {
      const item = yield* fifo.read();
      this.checksum = (Math.imul(this.checksum, 31) + item) | 0;
    }
  }
}

const fifoPair: Workload = (simulation, count) => {
  const fifo = new Fifo<number>(simulation, "fifo", 16);
  new Producer(simulation, count).out.bind(fifo);
  const consumer = new Consumer(simulation);
  consumer.in.bind(fifo);
  simulation.run();
  return consumer.checksum;
};

/** A register, with combinational logic before it. */
class Stage extends Module {
  readonly clock = new In<boolean>(this, "clock");
  readonly in = new In<number>(this, "in");
  readonly out = new Out<number>(this, "out");
  private readonly computed = new Signal<number>(this, "computed", 0);

  constructor(parent: Parent, name: string) {
    super(parent, name);
    this.method("compute", () => this.computed.write(next(this.in.read())), { sensitive: [this.in] });
    this.method("latch", () => this.out.write(this.computed.read()), {
      sensitive: [this.clock.posedge],
      initialize: false,
    });
  }
}

const pipeline: Workload = (simulation, cycles) => {
  const clock = new Clock(simulation, "clock", simulation.ns(10));
  const wires = Array.from({ length: 16 }, (_, i) => new Signal<number>(simulation, `wire${i}`, 0));
  for (const [i, wire] of wires.entries()) {
    const stage = new Stage(simulation, `stage${i}`);
    stage.clock.bind(clock);
    stage.in.bind(wire);
    stage.out.bind(wires[(i + 1) % wires.length]);
  }
  simulation.runFor(clock.period * cycles);
  return wires.reduce((sum, wire) => sum + wire.read(), 0);
};

class Memory extends Module {
  private readonly bytes = new Uint8Array(4096);
  private readonly latency = this.simulation.ns(10);
  readonly socket = new TargetSocket(this, "socket", {
    transport: (payload, delay) => {
      payload.applyTo(this.bytes);
      return delay + this.latency;
    },
  });
}

class Processor extends Module {
  readonly socket = new InitiatorSocket(this, "socket");
  checksum = 0;
  private readonly keeper = new QuantumKeeper(this);
  private readonly payload = new Payload(4);

  constructor(parent: Parent, count: number) {
    super(parent, "processor");
    this.thread("run", () => (isPlain ? this.runPlainly(count) : this.run(count)));
  }

  private *run(count: number): Thread {
    const { socket, keeper, payload } = this;
    const { data } = payload;
    for (let i = 0; i < count; i++) {
      data[0] = i;
      const result = socket.forward(payload.prepare(i & 1 ? "read" : "write", (i << 2) & 0xff8, 4), keeper.offset);
      keeper.offset = typeof result === "number" ? result : yield* result;
      if (payload.ok) this.checksum = (this.checksum + data[0]) & 0xfffffff;
      if (keeper.needsSync) yield* keeper.sync();
    }
  }

  private *runPlainly(count: number): Thread {
    const { socket, keeper, payload } = this;
    const { data } = payload;
    for (let i = 0; i < count; i++) {
      data[0] = i;
      payload.prepare(i & 1 ? "read" : "write", (i << 2) & 0xff8, 4);
      keeper.offset = yield* socket.transport(payload, keeper.offset);
      if (payload.ok) this.checksum = (this.checksum + data[0]) & 0xfffffff;
      if (keeper.needsSync) yield* keeper.sync();
    }
  }
}

const transport: Workload = (simulation, count) => {
  simulation.globalQuantum = simulation.us(1);
  const processor = new Processor(simulation, count);
  processor.socket.bind(new Memory(simulation, "memory").socket);
  simulation.run();
  return processor.checksum;
};

const WORKLOADS: Record<string, Workload> = {
  "timed-waits": timedWaits,
  fifo: fifoPair,
  pipeline,
  transport,
  crowd,
  "time-outs": timeOuts,
};

// The FIFO pair is untimed, so all its delta cycles come at time 0.
const simulation = new Simulation({ deltaLimit: 1e9 });
const checksum = WORKLOADS[name](simulation, Number(count));
console.log(`${checksum >>> 0} at ${simulation.now} after ${simulation.deltaCount} deltas`);
