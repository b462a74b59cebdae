import { expect, test } from "vitest";
import {
  Clock,
  Export,
  Fifo,
  In,
  InitiatorSocket,
  KernelError,
  Module,
  Out,
  Port,
  Signal,
  Simulation,
  TargetSocket,
} from "../src/index.ts";
import { on } from "./support/log.ts";

const signal = (parent, name = "s", options = {}) => new Signal(parent, name, 0, options);
const target = (parent, options) => new TargetSocket(parent, "t", { transport: (_, delay) => delay }, options);

function bound(port, ...targets) {
  for (const each of targets) port.bind(each);
  return port;
}

function elaborated(build) {
  const sim = new Simulation();
  const built = build(new Module(sim, "m"));
  sim.elaborate();
  return built;
}

const PROBLEMS = {
  "m.p is not bound": (m) => new In(m, "p"),
  "m.p is not bound; m.e is not bound; m.i is not bound; m.t has no initiator": (m) => {
    new Out(m, "p");
    new Export(m, "e");
    new InitiatorSocket(m, "i");
    target(m);
  },
  "m.p needs 2 channels and has 1": (m) => bound(new Port(m, "p", { min: 2, max: 3 }), signal(m)),
  "m.p takes 1 and is bound to m.s, an object outside the hierarchy": (m) => bound(new Port(m, "p"), signal(m), {}),
  "m.p is bound to the same channel twice": (m) => bound(new Port(m, "p", { max: 2 }), signal(m), m.find("s")),
  "m.p is bound to m.f, which has no changed, posedge, negedge, hasChanged": (m) =>
    bound(new In(m, "p"), new Fifo(m, "f")),
  "m.p is bound to m.s, which has no tryRead": (m) => bound(new Port(m, "p", { requires: ["tryRead"] }), signal(m)),
  "m.p is bound in a circle; m.q is bound in a circle": (m) => {
    const p = new Port(m, "p");
    p.bind(bound(new Port(m, "q"), p));
  },
  "m.s is driven by both m.p and m.q": (m) => {
    const s = signal(m);
    for (const name of ["p", "q"]) bound(new Out(m, name), s);
  },
  "m.s is driven by both m.p and m.r": (m) => {
    const e = bound(new Export(m, "e"), signal(m));
    for (const name of ["p", "r"]) bound(new Out(m, name), e);
  },
  "m.p is bound to m.c, which has no write": (m) => bound(new Out(m, "p"), new Clock(m, "c", 2)).initialize(true),
  "m.t takes one initiator and has m.i, m.j": (m) => {
    const t = target(m);
    for (const name of ["i", "j"]) bound(new InitiatorSocket(m, name), t);
  },
  "m.i is bound in a circle; m.j is bound in a circle; m.t has no initiator": (m) => {
    const i = new InitiatorSocket(m, "i");
    i.bind(bound(new InitiatorSocket(m, "j"), i, target(m)));
  },
};

test.each(Object.entries(PROBLEMS))("elaboration fails with: %s", (message, build) => {
  expect(() => elaborated(build)).toThrow(new KernelError(`elaboration failed: ${message}`));
});

test("a long list of problems is cut short", () => {
  const build = (m) => Array.from({ length: 60 }, (_, i) => new In(m, `p${i}`));
  expect(() => elaborated(build)).toThrow(/m\.p49 is not bound and 10 more$/);
});

test("what is optional may be left unbound, even in a static sensitivity", () => {
  const input = elaborated((m) => {
    const port = new In(m, "in", { optional: true });
    new Out(m, "out", { optional: true }).initialize(1);
    new InitiatorSocket(m, "i", {}, { optional: true });
    target(m, { optional: true });
    m.method("work", () => {}, on(port, port.posedge));
    return port;
  });
  expect(input.simulation.waiting()).toMatchObject([{ process: "m.work", events: [] }]);
  expect(() => input.read()).toThrow("m.in is not bound");
});

test("a signal with many writers takes many ports, and an input may read through an output", () => {
  const input = elaborated((m) => {
    const s = signal(m, "s", { writers: "many" });
    bound(new Out(m, "p"), s).initialize(5);
    return bound(new In(m, "in"), bound(new Out(m, "q"), s));
  });
  expect([input.read(), input.hasChanged]).toEqual([5, true]);
});

test("a port's edges can be named before it is bound", () => {
  const edges = [];
  const sim = elaborated((m) => {
    const port = new In(m, "clock");
    for (const edge of ["posedge", "negedge", "changed"]) {
      m.method(edge, () => void edges.push(`${edge} ${m.now}`), on(port[edge]));
    }
    port.bind(new Clock(m, "source", 10));
    return m.simulation;
  });
  sim.runFor(10);
  expect(edges.sort()).toEqual(["changed 0", "changed 5", "negedge 5", "posedge 0"]);
});
