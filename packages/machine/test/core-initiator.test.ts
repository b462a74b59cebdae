import { readFileSync } from "node:fs";
import { arm926 } from "@tandemsim/arm";
import { CORTEX_M } from "@tandemsim/arm/m-profile";
import { allocate, parseBinary } from "@tandemsim/cpu";
import { Arbiter, Bus, CustomBus, Device, Memory } from "@tandemsim/devices";
import { InitiatorSocket, Signal, Simulation, TargetSocket } from "@tandemsim/kernel";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { assemble } from "../../../tools/testing/toolchain.ts";
import { CoreInitiator } from "../dist/tlm.js";
import alarmType from "./alarm-device.js";
import { ALARM, CORE_TYPES, guestFor, RAM, SLOW } from "./every-core.ts";
import slowType from "./slow-device.js";
import { program, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

const cycle = 10;
const WAIT = "mcr p15, 0, r0, c7, c0, 4";
const countsOf = ({ exitCode, cycles, instructions }) => ({ exitCode, cycles, instructions });

/** A router that adds no time, and lets its targets wait. */
function decoder(sim, initiator, targets) {
  const routed = (call, fallback) => (payload, delay) => {
    const [base, , socket] = targets.find(([at, size]) => payload.address >= at && payload.address < at + size) ?? [];
    if (socket === undefined) payload.response = "address-error";
    else payload.address -= base;
    return socket === undefined ? fallback : socket[call](payload, ...(call === "forward" ? [delay] : []));
  };
  initiator.bind(new TargetSocket(sim, "decoder", { transport: routed("forward", 0), debug: routed("debug", 0) }));
}

describe.each(CORE_TYPES)("a core of type %s", (name) => {
  /** Without `ram`, the core's code, stack and vectors are behind its socket too. */
  async function build({ ram = RAM, shuffle, ...options } = {}) {
    const guest = await guestFor(name);
    const sim = new Simulation({ resolution: "1 ns", shuffle });
    const bytes = readFileSync(guest.firmware);
    const firmware = name === "accumulator" ? parseBinary(bytes, "program.bin", 0) : bytes;
    const cpu = new CoreInitiator(sim, "cpu", guest.type, { cycle, firmware, ram: ram ?? undefined, ...options });
    const alarm = new Device(sim, "alarm", alarmType, { cycle });
    alarm.output("irq").connect(cpu.input(guest.pin));
    const targets = [
      [guest.alarm, 16, alarm],
      [guest.slow, 16, new Device(sim, "slow", slowType, { cycle, options: { cycles: 7 } })],
      [guest.sram, 16, new Memory(sim, "sram", new Uint8Array(16))],
      [RAM.base, RAM.size, new Memory(sim, "ram", new Uint8Array(RAM.size).fill(0xff))],
    ];
    for (const target of targets) {
      const socket = new InitiatorSocket(target[2], "way");
      socket.bind(target[2].socket);
      target[2] = socket;
    }
    decoder(sim, cpu.socket, targets);
    return { sim, cpu };
  }

  /** The same chip as a platform, in which the slow memory annotates its delay. */
  async function twin() {
    const { type: kind, reference: type, firmware, pin, alarm, slow, sram } = await guestFor(name);
    const devices = [
      { name: "alarm", type: ALARM, base: alarm, irq: pin },
      { name: "slow", type: SLOW, base: slow, latency: 7 },
    ];
    const platform = {
      clockHz: 100e6,
      interruptPeriod: 1,
      cores: [{ name: "cpu", type, firmware, args: [], ram: RAM, timing: kind.timings[0], devices }],
      shared: [{ name: "sram", base: sram, size: 16, latency: 0 }],
    };
    const { error, cores } = await runTwin(platform, { maxCycles: 100_000 });
    expect([error, cores?.[0].exitCode > 0]).toEqual([undefined, true]);
    return countsOf(cores[0]);
  }

  test("has the sequential twin's counts, however it is run", async () => {
    const expected = await twin();
    for (const options of [{ hotThreshold: 1 }, { engine: "interpreter" }, { shuffle: 1 }]) {
      const { sim, cpu } = await build(options);
      expect([sim.run(), sim.now, countsOf(cpu.core)]).toEqual(["starved", expected.cycles * cycle, expected]);
    }
    const { sim, cpu } = await build({ hotThreshold: 1 });
    while (cpu.core.exitCode === undefined) sim.runFor(137);
    expect(countsOf(cpu.core)).toEqual(expected);
  });

  test("has them with no memory of its own, too", async () => {
    const { sim, cpu } = await build({ ram: null });
    sim.runUntil(100_000 * cycle);
    expect(countsOf(cpu.core)).toEqual(await twin());
  });
});

/** An ARM core with one cycle an instruction, whose body starts at cycle 2. */
function simple(sim, body, { name = "cpu", ...options } = {}) {
  const firmware = readFileSync(program(body));
  const ram = { base: 0, size: 0x10000 };
  return new CoreInitiator(sim, name, arm926, { cycle, firmware, ram, timing: "simple", ...options });
}

function alone(body, handlers = { transport: () => 0 }, options = {}) {
  const sim = new Simulation({ resolution: "1 ns" });
  const cpu = simple(sim, body, options);
  cpu.socket.bind(new TargetSocket(sim, "target", handlers));
  return { sim, cpu };
}

describe("transactions, worked out on paper", () => {
  test("each word of an instruction is sent once, when the one before has its answer", () => {
    const log = [];
    const { sim, cpu } = alone("ldm r9, {r1-r3}; strh r3, [r9, #6]; add r1, r2; exit", {
      *transport(payload) {
        log.push([sim.now, payload.command, payload.address - 0x40000000, ...payload.data]);
        yield 12;
        payload.data[0] = log.length;
        payload.response = "ok";
        return 11;
      },
    });
    sim.run();
    // 23 ticks are rounded up to 3 cycles. The load ends at cycle 2 + 9 + 1, the store at 16, and the exit takes 5.
    expect(log).toEqual([
      [20, "read", 0, 0, 0, 0, 0],
      [50, "read", 4, 0, 0, 0, 0],
      [80, "read", 8, 0, 0, 0, 0],
      [120, "write", 6, 3, 0],
    ]);
    expect(countsOf(cpu.core)).toEqual({ exitCode: 3, cycles: 22, instructions: 10 });
  });

  test("a target with only non-blocking transport is served", () => {
    const { sim, cpu } = alone("ldr r1, [r9]; exit", {
      nbTransport(payload, timing) {
        payload.data[0] = 9;
        payload.response = "ok";
        timing.delay += 40;
        return "completed";
      },
    });
    sim.run();
    expect(countsOf(cpu.core)).toMatchObject({ exitCode: 9, cycles: 2 + 4 + 1 + 5 });
  });

  test.each([undefined, 1, 2, 3])("cores of one instant go in their order of making, with shuffle %s", (shuffle) => {
    const sim = new Simulation({ resolution: "1 ns", shuffle });
    const bus = new Bus(sim, "bus", { cycle });
    bus.map(new Memory(sim, "ram", new Uint8Array(4)).socket, { base: 0x40000000, size: 4 });
    const order = [];
    bus.onTransaction = ({ data }, start) => order.push([start, data[0]]);
    for (const index of [0, 1, 2]) {
      bus.attach(simple(sim, "str r8, [r9]; nop; str r8, [r9]; exit", { name: `cpu${index}`, index }).socket);
    }
    sim.run();
    expect(order).toEqual([20, 40].flatMap((time) => [0, 1, 2].map((index) => [time, index])));
  });

  test("two cores wait for each other on a bus with an arbiter", () => {
    const sim = new Simulation({ resolution: "1 ns" });
    const bus = new Bus(sim, "bus", { cycle, arbiter: new Arbiter("priority", 2) });
    bus.map(new Memory(sim, "ram", new Uint8Array(4)).socket, { base: 0x40000000, size: 4, latency: 3 });
    const cpus = ["a", "b"].map((name) => simple(sim, "str r8, [r9]; exit", { name }));
    for (const { socket } of cpus) bus.attach(socket);
    sim.run();
    expect(cpus.map(({ core }) => core.cycles)).toEqual([2 + 4 + 6, 2 + 8 + 6]);
  });

  test("a core is a master of a user's interconnect", () => {
    const sim = new Simulation({ resolution: "1 ns" });
    const create = () => ({
      *transport({ deliver }) {
        yield 5 * cycle;
        yield* deliver();
      },
    });
    const bus = new CustomBus(sim, "bus", { api: 1, name: "wire", create }, { cycle });
    bus.map(new Device(sim, "slow", slowType, { cycle, options: { cycles: 7 } }).socket, {
      base: 0x40000000,
      size: 16,
    });
    const cpu = simple(sim, "str r8, [r9]; exit");
    bus.attach(cpu.socket);
    sim.run();
    expect(cpu.core.cycles).toBe(2 + (1 + 5 + 7) + 6);
  });

  test("a swap in `shared` RAM is atomic", () => {
    const sim = new Simulation({ resolution: "1 ns" });
    const [place] = allocate([8]);
    const shared = [{ ...place, base: 0x40000000, size: 8, latency: 2 }];
    const body = `mov r4, #50; mov r1, #1; 1: swp r0, r1, [r9]; cmp r0, #0; bne 1b
      ldr r2, [r9, #4]; add r2, #1; str r2, [r9, #4]; str r0, [r9]; subs r4, #1; bne 1b; exit`;
    const bus = new Bus(sim, "bus", { cycle });
    for (const name of ["a", "b"]) bus.attach(simple(sim, body, { name, shared }).socket);
    sim.run();
    expect(new Uint32Array(place.memory.buffer, place.offset, 2)[1]).toBe(100);
  });
});

describe("interrupts, worked out on paper", () => {
  // The handler exits with the instructions of the loop that have run.
  const COUNTER = `ldr r0, =0xe51ff004; adr r2, 2f; mov r3, #0x18; stm r3, {r0, r2}; mov r1, #0; msr cpsr_c, #0x53
    1: .rept 200; add r1, #1; .endr; b 1b; 2: mov sp, #0x1000; exit`;

  test.each([
    [500, 1, 42],
    [501, 1, 43],
    [500, 30, 52],
    [600, 30, 52],
  ])("a signal that rises at %i ns, with a period of %i, comes after %i additions", (time, interruptPeriod, count) => {
    const { sim, cpu } = alone(COUNTER, undefined, { interruptPeriod });
    const line = new Signal(sim, "line", false);
    cpu.bindInput("irq", line);
    sim.spawn(function* () {
      yield time;
      yield 0;
      line.write(true);
    });
    sim.run();
    expect(cpu.core.exitCode).toBe(count);
  });

  test("a line that is raised between runs is on time", () => {
    const { sim, cpu } = alone(COUNTER);
    const line = cpu.input("irq");
    sim.runUntil(500);
    line.set(true);
    sim.run();
    expect(cpu.core.exitCode).toBe(42);
  });

  test("a sleeping core lets the simulation starve, and any of an input's lines wakes it", () => {
    const { sim, cpu } = alone(`${WAIT}; exit`);
    const [first, second] = [cpu.input("irq"), cpu.input("irq")];
    let exitedAt = 0;
    sim.spawn(function* () {
      yield cpu.exited;
      exitedAt = sim.now;
    });
    expect([sim.run(), sim.now, cpu.core.asleep]).toEqual(["starved", 30, true]);
    sim.runUntil(1e9 + 1);
    for (const level of [true, true]) second.set(level);
    first.set(false);
    sim.run();
    expect(exitedAt).toBe(1e9 + 10 + 50);
  });
});

test("semihosting reads a text behind the socket in no time", () => {
  let output = "";
  const semihost = { console: { write: (_, bytes) => (output += Buffer.from(bytes)), read: () => undefined } };
  const debug = (payload) => {
    payload.applyTo(Buffer.from("hello\0"), payload.address - 0x40000000);
    return payload.ok ? payload.length : 0;
  };
  const { sim, cpu } = alone("mov r1, r9; semihost 4; exit", { debug }, { semihost });
  sim.run();
  expect([output, cpu.core.cycles]).toEqual(["hello", 2 + 3 + 5]);
});

test("a Cortex-M's own timer wakes it, with no event in the simulation", () => {
  const source = `.syntax unified; .thumb; .word 0x1000, _start; .space 52; .word tick
    .global _start; .thumb_func; _start: ldr r0, =0xe000e010; ldr r1, =9999; str r1, [r0, #4]; movs r1, #7; str r1, [r0]
    1: wfi; b 1b
    .thumb_func; tick: mov r0, #0x40000000; str r0, [r0]; bx lr`;
  const sim = new Simulation({ resolution: "1 ns" });
  const firmware = assemble(source, 0, ["-mcpu=cortex-m3"]);
  const cpu = new CoreInitiator(sim, "cpu", CORTEX_M["cortex-m3"], { cycle, firmware, ram: RAM });
  const times = [];
  const transport = (payload) => {
    times.push(sim.now / cycle);
    payload.response = "ok";
    return 70;
  };
  cpu.socket.bind(new TargetSocket(sim, "target", { transport }));
  sim.runUntil(35_000 * cycle);
  expect(times.map((time) => time - times[0])).toEqual([0, 10_000, 20_000]);
});

describe("mistakes", () => {
  const answer = (response, delay) => ({ transport: (payload) => Object.assign(payload, { response }) && delay });

  test.each([
    ["ldr r0, [r9]", answer("address-error", 30), /cpu\.run.*60 ns.*0x40000000/s],
    ["ldr r0, [r9]", answer("incomplete", 0), "the target of the read of 0x40000000 has set no response"],
    ["str r0, [r9]", answer("ok", 0.5), "the target of the write of 0x40000000 must return a whole number of ticks"],
    ["b .", undefined, "the guest loops for ever at PC 0x00008008"],
  ])("`%s` with a bad end stops the run", (body, handlers, message) => {
    expect(() => alone(body, handlers).sim.run()).toThrow(message);
  });

  test.each([
    [{ cycle: 0.5 }, "the cycle of cpu must be a positive whole number, not 0.5"],
    [{ interruptPeriod: 0 }, "the interruptPeriod of cpu must be a positive whole number, not 0"],
    [{ firmware: "app.elf" }, "the firmware of cpu must be an image, or the contents of a file"],
    [{ firmware: Uint8Array.of(1, 2, 3) }, "the firmware of cpu: not an ELF file"],
    [{ ram: undefined }, "cpu.socket has no target that takes it by debug transport"],
  ])("the options %j are refused", (options, message) => {
    expect(() => alone("exit", undefined, options).sim.run()).toThrow(message);
  });

  test("an input that the type lacks is refused", () => {
    expect(() => alone("exit").cpu.input("irk")).toThrow(/cpu has no interrupt input "irk"; .*irq/);
  });
});
