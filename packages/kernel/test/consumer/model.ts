// A user's code. It is type-checked against the built declarations, and never run.
import {
  allOf,
  type Blocking,
  blocking,
  Channel,
  Clock,
  cycles,
  Export,
  Fifo,
  type FifoReader,
  type FifoWriter,
  In,
  InitiatorSocket,
  Module,
  Out,
  Payload,
  Port,
  Signal,
  SimEvent,
  Simulation,
  TargetSocket,
  type Thread,
  timeout,
  VcdWriter,
} from "@tandemsim/kernel";

class Latch extends Channel {
  readonly defaultEvent = new SimEvent(this, "set");
  set(): void {
    this.requestUpdate();
  }
  protected update(): void {
    this.defaultEvent.notify(0);
  }
}

class Device extends Module {
  clock = new In<boolean>(this, "clock");
  count = new Out<number>(this, "count");
  jobs = new Port<FifoReader<number>>(this, "jobs", { requires: ["read"] });
  inbox = new Export<FifoWriter<number>>(this, "inbox");
  bus = new InitiatorSocket(this, "bus");
  latch = new Latch(this, "latch");

  override beforeEndOfElaboration(): void {
    this.thread("work", this.work, { sensitive: [this.clock.posedge, this.count, this.latch] });
    const resets = [{ signal: this.clock, level: false, async: true }];
    this.clockedThread("step", this.step, { edge: this.clock.posedge, resets }).disable({ descendants: true });
    // @ts-expect-error An event has no level.
    this.thread("other", this.work, { resets: [{ signal: this.latch.defaultEvent }] });
  }

  *step(): Thread {
    yield cycles(2);
  }

  finish(): Blocking {
    return blocking(this, "finish", this.work());
  }

  *work(): Thread {
    const job: number = yield* this.jobs.channel.read();
    yield yield* this.bus.transport(new Payload().prepare("read", job));
    const timedOut: boolean = yield timeout(5, allOf(this.clock, this.latch));
    this.count.write(Number(timedOut));
    // @ts-expect-error A wait is not text.
    yield "5 ns";
    // @ts-expect-error A blocking call needs `yield*`.
    yield this.jobs.channel.read();
  }
}

const sim = new Simulation({ resolution: "1 ns" });
const device = new Device(sim, "device");
const outer = new Device(sim, "outer");
const numbers = new Fifo<number>(sim, "numbers");
const texts = new Fifo<string>(sim, "texts");
const count = new Signal(sim, "count", 0);
const text = new Signal(sim, "text", "");
const memory = new TargetSocket(sim, "memory", { transport: (payload, delay) => delay + payload.length });

device.clock.bind(new Clock(sim, "clock", 10));
device.clock.bind(outer.clock);
device.count.bind(count);
device.count.bind(outer.count);
device.jobs.bind(numbers);
device.inbox.bind(numbers);
device.bus.bind(memory);
new In<number>(sim, "in").bind(device.count);
new Port<FifoWriter<number>>(sim, "post").bind(device.inbox);
new VcdWriter(sim, "dump.vcd").trace(device.count);

// @ts-expect-error The signal has another type.
device.clock.bind(count);
// @ts-expect-error The signal has another type.
device.count.bind(text);
// @ts-expect-error The port has another type.
device.clock.bind(outer.count);
// @ts-expect-error An output cannot go through an input.
device.count.bind(new In<number>(sim, "input"));
// @ts-expect-error A FIFO is no signal.
device.count.bind(numbers);
// @ts-expect-error The items have another type.
device.jobs.bind(texts);
// @ts-expect-error The items have another type.
device.inbox.bind(texts);
// @ts-expect-error The export offers the other end.
device.jobs.bind(outer.inbox);
// @ts-expect-error A socket binds only to a socket.
device.bus.bind(device.jobs);
// @ts-expect-error A target cannot be bound to an initiator.
memory.bind(device.bus);
// @ts-expect-error An input cannot be written.
device.clock.write(true);
// @ts-expect-error The handler must return the delay.
new TargetSocket(sim, "silent", { transport() {} });
// @ts-expect-error Text cannot be traced.
new VcdWriter(sim, "dump.vcd").trace(text);
// @ts-expect-error The scheduler is internal.
sim.scheduler;
