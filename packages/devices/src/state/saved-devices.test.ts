import { deserialize, serialize } from "node:v8";
import { Payload, Signal, Simulation, TargetSocket } from "@tandemsim/kernel";
import { expect, test } from "vitest";
import { baseOf, system } from "../../test/system.ts";
import { BUILT_IN_DEVICES, Bus, Device, restoreDevices, saveDevices } from "../index.ts";

const BASE = baseOf(0);
const custom = (create, more) => ({ devices: [[{ size: 16, restorable: true, create, ...more }]] });
const save = ({ bus, devices }) => saveDevices(bus, devices);

function restored(model, saved, outside) {
  const fresh = system(model, [], outside);
  restoreDevices(fresh.bus, fresh.devices, saved);
  return fresh;
}

function after(model, ticks) {
  const running = system(model);
  running.wait(ticks);
  return running;
}

test("one type that is not restorable makes the set so", () => {
  expect(save(system({ devices: [["sp804"], [{ size: 4, create: (device) => device.keep({}) }]] }))).toBeUndefined();
});

test("a saved state is a copy, survives serialising, and can be restored again and again", () => {
  const model = custom((device) => {
    const state = device.keep({ lists: [[1]], seen: new Map([[0, new Set()]]), bytes: Buffer.alloc(1) });
    const read = () => 100 * state.lists[0].push(0) + 10 * state.seen.get(0).add(state.bytes[0]++).size;
    device.register({ name: "R", offset: 0, read });
  });
  const original = system(model);
  original.read(BASE);
  const saved = save(original);
  expect(original.read(BASE)).toBe(320);
  for (const state of [saved, saved, deserialize(serialize(saved))]) {
    expect(restored(model, state).read(BASE)).toBe(320);
  }
});

test("what is not data is refused", () => {
  expect(() => system(custom((device) => device.keep(new Map())))).toThrow("keep takes a plain object");
  expect(() => system(custom((device) => device.keep(() => 1)))).toThrow("or two functions");
  const running = system(custom((device) => device.keep({ clock: device.rate(1) })));
  expect(() => save(running)).toThrow("d0 could not be saved: an instance of Rate cannot be kept");
});

test("the start is not repeated after a restore, and still happens if the original had not started", () => {
  const model = custom((device) => {
    const output = device.host.openOutput("console");
    device.method("greet", () => output([1]));
    device.thread("once", function* () {
      output([2]);
      yield 0;
    });
    device.alarm("soon", () => output([3])).notify(0);
    device.alarm("early", () => output([4])).notify(5);
    device.alarm("late", () => output([5])).notify(50);
  });
  const outputs = (saved) => {
    const fresh = restored(model, saved);
    fresh.wait(100);
    return fresh.log.slice(0, -1);
  };
  expect(outputs(save(after(model, 10)))).toEqual(["50 output 5"]);
  expect(outputs(save(system(model)))).toEqual(after(model, 100).log.slice(0, -1));
});

test("an output that is high from the start is raised once, or lowered if it had fallen", () => {
  const model = custom(
    (device) => {
      device.outputs[0].set(true);
      device.alarm("fall", () => device.outputs[0].set(false)).notify(5);
    },
    { outputs: ["irq"] },
  );
  expect(restored(model, save(after(model, 4))).log).toEqual(["0 d0.irq up"]);
  expect(restored(model, save(after(model, 6))).log).toEqual(["0 d0.irq up", "6 d0.irq down"]);
});

test.each([undefined, "priority"])("a custom master carries on from any tick, with arbitration %s", (policy) => {
  function create(device) {
    const state = device.keep({ address: 0, isResting: false });
    const output = device.host.openOutput("console");
    device.thread("reader", function* () {
      while (state.address < 12) {
        if (!state.isResting) {
          const data = new Uint8Array(4);
          yield* device.read(state.address, data);
          output(data);
        }
        state.isResting = true;
        yield 7;
        state.isResting = false;
        state.address += 4;
      }
    });
  }
  const model = { ...custom(create, { master: true }), policy };
  const outputs = ({ log }) => log.filter((line) => line.includes("output"));
  const expected = outputs(after(model, 200));
  expect(expected).toHaveLength(3);
  for (let time = 0; time < 130; time++) {
    const original = after(model, time);
    const fresh = restored(model, save(original), original.outside);
    fresh.wait(200);
    expect([...outputs(original), ...outputs(fresh)]).toEqual(expected);
  }
});

test("a thread that does not find its way back is named", () => {
  const forgetful = (then) => (device) => {
    const go = device.event("go");
    go.notify(1);
    device.thread("engine", function* () {
      yield go;
      yield* then(device);
    });
  };
  const model = custom(forgetful(() => [50]));
  expect(() => restored(model, save(after(model, 5)))).toThrow(
    "d0.engine was saved waiting for a time, but from its top it waits for d0.go",
  );
  function astray(device) {
    device.thread("engine", function* () {
      for (let address = 0; ; address += 4) yield* device.read(address, new Uint8Array(4));
    });
  }
  const master = custom(astray, { master: true });
  expect(() => restored(master, save(after(master, 25)))).toThrow("must repeat the read or write");
});

function twoThreads(device, body) {
  for (const name of ["a", "b"]) device.thread(name, body);
}

test.each([
  ["a method has a dynamic wait", (device) => device.method("m", () => device.nextTrigger(9))],
  ["it has made an event since the start", (device) => device.method("m", () => void device.event("late"))],
  ["it has disabled a process", (device) => device.method("m", () => {}).disable()],
  [
    "a clocked thread has a reset signal",
    (device) => {
      const signal = new Signal(device, "wire", false);
      device.clockedThread("t", function* () {}, { edge: signal.posedge, resets: [{ signal }] });
    },
  ],
  ["it has spawned a process", (device) => device.method("m", () => void device.simulation.spawnMethod(() => {}))],
  [
    "two threads wait for one event",
    (device) => {
      const event = device.event("event");
      twoThreads(device, function* () {
        yield event;
      });
    },
  ],
  ["two threads are in bursts", (device) => twoThreads(device, () => device.read(0, new Uint8Array(4)))],
])("a device cannot be saved while %s", (_, create) => {
  expect(save(after(custom(create, { master: true }), 1))).toBeUndefined();
});

/** One built-in device, with its host and its master socket left to the test. */
function alone(type, context, target) {
  const sim = new Simulation({ resolution: "1 us" });
  const bus = new Bus(sim, "bus", { cycle: 1 });
  const device = new Device(sim, "device", BUILT_IN_DEVICES.get(type), { cycle: 1, ...context });
  bus.map(device.socket, { base: 0, size: device.size });
  device.masterSocket?.bind(new TargetSocket(sim, "target", target));
  function access(command, address, value = 0) {
    const word = Uint32Array.of(value);
    sim.settle();
    bus.access(new Payload(new Uint8Array(word.buffer)).prepare(command, address));
    sim.settle();
    return word[0];
  }
  return { sim, bus, devices: [device], access };
}

test("nor while a target other than the bus keeps its burst waiting, or its host has yet to answer", () => {
  const slow = {
    *transport() {
      yield 9;
      return 0;
    },
  };
  const dma = alone("dma", {}, slow);
  dma.access("write", 8, 4);
  dma.access("write", 12, 1);
  expect(save(dma)).toBeUndefined();

  const host = { openOutput: () => () => {}, openInput: () => ({ read() {} }) };
  const uart = alone("pl011", { host, options: { input: "stdin" } });
  uart.access("read", 0);
  expect(save(uart)).toBeUndefined();
});

test("a long file that comes a byte at a time, and at once, goes on from where it was", () => {
  function openInput() {
    let position = 0;
    return { read: (deliver) => deliver(Uint8Array.of(position++ % 251)) };
  }
  const build = () => alone("pl011", { host: { openOutput: () => () => {}, openInput }, options: { input: "file" } });
  function next({ sim, access }) {
    sim.runFor(100);
    return access("read", 0);
  }
  const original = build();
  for (let i = 0; i < 20_000; i++) next(original);
  const fresh = build();
  restoreDevices(fresh.bus, fresh.devices, save(original));
  for (let i = 0; i < 5; i++) expect(next(fresh)).toBe(next(original));
});

test("a large queue that is nearly empty has a small state", () => {
  const running = system({ devices: [["mailbox", { depth: 65_536 }]] });
  running.write(BASE, 1);
  expect(serialize(save(running)).length).toBeLessThan(500);
});

test("misuse is named", () => {
  const model = { devices: [["fifo"]] };
  const running = after(model, 1);
  const saved = save(running);
  expect(() => restoreDevices(running.bus, running.devices, saved)).toThrow("has already started");
  expect(() => saveDevices(running.bus, system(model).devices)).toThrow("d0 is not in the simulation of bus");
  expect(() => restored(model, undefined)).toThrow("not one that this version has saved");
  expect(() => restored({ devices: [] }, saved)).toThrow("1 were saved, not 0");
  expect(() => restored({ devices: [["fifo", { depth: 2 }]] }, saved)).toThrow(/d0\(16\).* was saved, not "d0\(2\)/);
  expect(() => restored({ ...model, policy: "priority" }, saved)).toThrow("no arbiter");
  expect(() => restored({ devices: [[{ size: 4, create() {} }]] }, saved)).toThrow("type of d0 is not restorable");
  running.sim.spawnMethod(() => save(running));
  expect(() => save(running)).toThrow("has not settled");
  expect(() => running.sim.settle()).toThrow("is running");
});
