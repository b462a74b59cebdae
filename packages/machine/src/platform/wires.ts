// Turns the `irq` of each device into wires.

import { Mistake, normalKey, type Path, suggest } from "@tandemsim/model-file";
import type { DeviceSpec } from "./platform.ts";
import type { InterruptTarget, Wire } from "./wiring.ts";

const MAX_WIRES = 100_000;

/** A device, as far as wires care. */
export interface Terminals {
  name: string;
  /** For messages. */
  label: string;
  path: Path;
  irq: DeviceSpec["irq"];
  outputs: readonly string[];
  inputs: number;
  /** Filled in by `connect`. */
  wires: Wire[];
}

interface CoreTerminals {
  name: string;
  pins: readonly string[];
  devices: readonly Terminals[];
}

type Destination = Omit<Wire, "output">;
type Fail = (cause: string) => never;

/** Fills in the wires of every device. Throws Mistake. */
export function connect(cores: readonly CoreTerminals[], shared: readonly Terminals[]): void {
  let count = 0;
  const connectAll = (
    devices: readonly Terminals[],
    pins: readonly string[],
    find: (parts: string[], fail: Fail) => Destination,
  ): void => {
    for (const device of devices) {
      const seen = new Set<string>();
      for (const { output, text, path } of targetsOf(device, pins)) {
        const fail: Fail = (cause) => {
          throw new Mistake(path, `the interrupt of ${device.label} cannot lead to ${JSON.stringify(text)}: ${cause}`);
        };
        if (typeof text !== "string") fail("a target is text, such as vic.4");
        if (++count > MAX_WIRES) fail(`a platform may have at most ${MAX_WIRES} wires`);
        const wire = { output, ...find(text.trim().split("."), fail) };
        const key = JSON.stringify(wire);
        if (seen.has(key)) fail("it leads there already");
        seen.add(key);
        device.wires.push(wire);
      }
    }
    checkLoops(devices);
  };
  for (const core of cores)
    connectAll(core.devices, core.pins, (parts, fail) => ({ target: inCore(parts, core, fail) }));
  connectAll(shared, [], (parts, fail) => fromShared(parts, cores, shared, fail));
}

/** A core's own device whose outputs are named after all the core's pins is a controller, and is wired to them. */
function* targetsOf(
  device: Terminals,
  pins: readonly string[],
): Generator<{ output: number; text: string; path: Path }> {
  const { outputs } = device;
  const isController = pins.length > 1 && outputs.length === pins.length && pins.every((pin) => outputs.includes(pin));
  const irq = device.irq ?? (isController ? outputs : []);
  const place = [...device.path, "irq"];
  const entries =
    typeof irq === "string" ? [[0, irq] as const] : Array.isArray(irq) ? irq.entries() : Object.entries(irq);
  for (const [key, targets] of entries) {
    const path = typeof irq === "string" ? place : [...place, key];
    const output = outputIndex(device, key, path);
    if (!Array.isArray(targets)) yield { output, text: targets, path };
    else for (const [index, text] of targets.entries()) yield { output, text, path: [...path, index] };
  }
}

function outputIndex({ label, outputs }: Terminals, key: string | number, path: Path): number {
  if (outputs.length === 0) throw new Mistake(path, `${label} has no interrupt output`);
  if (typeof key === "number") {
    if (key < outputs.length) return key;
    const has = `${outputs.length} interrupt output${outputs.length > 1 ? "s" : ""}`;
    throw new Mistake(path, `${label} has only ${has}; to give one several targets, nest them, as in [[a.1, b.1]]`);
  }
  const index = outputs.includes(key) ? outputs.indexOf(key) : outputs.map(normalKey).indexOf(normalKey(key));
  if (index < 0) throw new Mistake(path, `${label} has no output "${key}"; ${suggest(key, outputs)}`, "key");
  return index;
}

function inCore(parts: string[], { pins, devices }: CoreTerminals, fail: Fail): InterruptTarget {
  const pin = parts.join(".").toLowerCase();
  if (pins.includes(pin)) return pin;
  const numbered = pins.filter((each) => each.startsWith(`${parts[0].toLowerCase()}.`));
  if (numbered.length > 0 && !devices.some(({ name }) => name === parts[0]))
    fail(`the core has the inputs ${numbered[0]} to ${numbered.at(-1)}`);
  const kinds = [...new Set(pins.map((each) => each.replace(/\.\d+$/, ".N")))];
  if (parts.length === 2 && !pins.includes(parts[1].toLowerCase())) return inputOf(parts, devices, kinds, fail);
  const forms = [...kinds, ...devices.filter(({ inputs }) => inputs > 0).map(({ name }) => `${name}.N`)];
  return fail(`within a core, a target is one of its inputs or a sibling's; ${suggest(pin, forms)}`);
}

function fromShared(
  parts: string[],
  cores: readonly CoreTerminals[],
  shared: readonly Terminals[],
  fail: Fail,
): Destination {
  const [first, ...rest] = parts;
  if (parts.length < 2 || parts.length > 3)
    fail("from a shared device, write CORE.PIN, as in cpu.irq, or CORE.NAME.N or NAME.N");
  const core = cores.findIndex(({ name }) => name === first);
  if (core >= 0) return { core, target: inCore(rest, cores[core], fail) };
  if (shared.some(({ name }) => name === first)) {
    if (parts.length > 2) fail(`write ${first}.N`);
    return { target: inputOf(parts, shared, [], fail) };
  }
  const owner = cores.find(({ devices }) => devices.some(({ name }) => name === first));
  if (owner) fail(`"${first}" is private to a core; did you mean "${owner.name}.${parts.join(".")}"?`);
  const names = [...cores, ...shared.filter(({ inputs }) => inputs > 0)].map(({ name }) => name);
  return fail(`there is no core or shared device "${first}"; ${suggest(first, names)}`);
}

function inputOf(
  [name, number]: string[],
  devices: readonly Terminals[],
  pins: readonly string[],
  fail: Fail,
): InterruptTarget {
  const device = devices.findIndex((each) => each.name === name);
  if (device < 0) {
    const names = devices.filter(({ inputs }) => inputs > 0).map((each) => each.name);
    fail(`the core has no device "${name}"; ${names.length > 0 ? suggest(name, names) : `write ${pins.join(" or ")}`}`);
  }
  const { inputs } = devices[device];
  if (inputs === 0) fail(`"${name}" has no interrupt inputs`);
  if (!/^\d+$/.test(number) || Number(number) >= inputs) fail(`the inputs of "${name}" are 0 to ${inputs - 1}`);
  return { device, input: Number(number) };
}

/**
 * A level reaches its sinks at once, so a loop could never settle. No wire leads out of a core, so none spans lists.
 */
function checkLoops(devices: readonly Terminals[]): void {
  const cleared = new Set<Terminals>();
  const visit = (device: Terminals, trail: readonly Terminals[]): void => {
    if (cleared.has(device)) return;
    if (trail.includes(device)) {
      const names = [...trail.slice(trail.indexOf(device)), device].map(({ name }) => name);
      const last = trail[trail.length - 1];
      throw new Mistake([...last.path, "irq"], `the interrupt of ${last.label} closes a loop: ${names.join(" -> ")}`);
    }
    for (const { core, target } of device.wires) {
      if (core === undefined && typeof target !== "string") visit(devices[target.device], [...trail, device]);
    }
    cleared.add(device);
  };
  for (const device of devices) visit(device, []);
}
