import { suggest } from "@tandemsim/model-file";
import type { Domain } from "../fabric/domain.ts";
import type { CoreSetup } from "../model/setup.ts";
import type { StoppableRun } from "../observe/stoppable-run.ts";
import type { PlacedDevice } from "../platform/wiring.ts";
import type { InterruptPath } from "./latency-monitor.ts";

/** An input or output of a device. `core` is the device's owner, and is undefined for a shared one. */
export interface Output {
  /** With its core's name, so that it is unique. */
  readonly name: string;
  readonly core: number | undefined;
  readonly device: number;
  readonly index: number;
}

export interface CorePin {
  readonly name: string;
  readonly core: number;
  readonly pin: string;
}

/** A Cortex-M raises these itself. */
const INTERNAL_INTERRUPTS = ["systick", "pendsv"];

/** A GPIO port's inputs are numbered and its outputs are `pinN`. Either spelling does for both. */
function normal(name: string): string {
  return name
    .trim()
    .replace(/\.pin(\d+)$/i, ".$1")
    .toLowerCase();
}

/** Finds the pins of a run's cores and devices by name. A core's name may be left out where no other core has the pin. */
export class Pins {
  /** The inputs of devices that the bench holds high. */
  private readonly held = new Set<string>();

  constructor(private readonly run: StoppableRun) {}

  input(name: string): Output | CorePin {
    return this.only(name, "input pin", [...this.corePins(), ...this.terminals("inputs")]);
  }

  output(name: string): Output {
    return this.only(name, "output pin", this.terminals("outputs"));
  }

  levelOf({ core, device, index }: Output): boolean {
    return (this.run.domainOf(core) as Domain).devices[device].outputs[index].level;
  }

  /** Returns the change, which can be made again whenever the run comes back to this position. */
  driving(input: Output | CorePin, level: boolean): () => void {
    const { run, held } = this;
    if ("pin" in input) return () => run.disturb(input.core, () => run.cores[input.core].setPin(input.pin, level));
    const isChange = held.has(input.name) !== level;
    held[level ? "add" : "delete"](input.name);
    return () =>
      run.disturb(input.core, (domain) => {
        const target = (domain as Domain).devices[input.device].inputs[input.index];
        // A pin with a pull-up must learn that it is now driven low.
        if (isChange) target.addDriver().set(level);
        else if (!level) target.repeat();
      });
  }

  /** Each core's view of an interrupt, which is one of its pins or a device's output, and the outputs to listen to. */
  interrupt(name: string): { paths: InterruptPath[]; outputs: Output[] } {
    const all = this.terminals("outputs");
    const candidates = [...this.corePins(INTERNAL_INTERRUPTS), ...all];
    const outputs: Output[] = [];
    const paths = this.named(name, "interrupt", candidates).flatMap((line) => {
      const reached = "pin" in line ? [line] : this.pinsAfter(line, true);
      const isSource = (output: Output): boolean =>
        this.pinsAfter(output, false).some((each) => each.name === line.name);
      const sources = "pin" in line ? all.filter(isSource) : [line];
      outputs.push(...sources);
      const lines = [...sources.map((source) => source.name), ...("pin" in line ? [line.pin] : [])];
      return [...new Set(reached.map(({ core }) => core))].map((core) => {
        const pins = reached.filter((each) => each.core === core).map(({ pin }) => pin);
        return { core, cycle: this.run.subsystems[core].setup.cycle, lines, pins };
      });
    });
    if (paths.length === 0) throw new RangeError(`the output "${name}" leads to no core's interrupt`);
    return { paths, outputs };
  }

  private placed(core: number | undefined): readonly PlacedDevice[] {
    const wiring = this.run.setup.interconnect?.wiring;
    return (core === undefined ? wiring?.shared : wiring?.private[core]) ?? [];
  }

  /** The cores' pins that an output is wired to. An index of -1 stands for all of a device's outputs. */
  private pinsAfter(output: Omit<Output, "name">, throughControllers: boolean): CorePin[] {
    const wires = this.placed(output.core)[output.device].wires;
    return wires.flatMap(({ output: index, core = output.core, target }) => {
      if (output.index >= 0 && index !== output.index) return [];
      if (typeof target === "string")
        return [{ name: this.prefixOf(core) + target, core: core as number, pin: target }];
      return throughControllers ? this.pinsAfter({ core, device: target.device, index: -1 }, true) : [];
    });
  }

  private corePins(internal: readonly string[] = []): CorePin[] {
    return this.run.cores.flatMap((processor, core) => {
      const { core: firmware, setup } = this.run.subsystems[core];
      const pins = firmware?.type.pinsWith?.((setup as CoreSetup).configuration ?? {}) ?? firmware?.type.pins ?? [];
      const all = [...pins, ...(processor.observePending ? internal : [])];
      return all.map((pin) => ({ name: this.prefixOf(core) + pin, core, pin }));
    });
  }

  private terminals(kind: "inputs" | "outputs"): Output[] {
    return [undefined, ...this.run.cores.keys()].flatMap((core) =>
      this.placed(core).flatMap(({ name }, device) => {
        const model = (this.run.domainOf(core) as Domain).devices[device];
        const names = kind === "inputs" ? [...model.inputs.keys()] : model.outputs.map((line) => line.name);
        return names.map((each, index) => ({ name: `${this.prefixOf(core)}${name}.${each}`, core, device, index }));
      }),
    );
  }

  private prefixOf(core: number | undefined): string {
    return core === undefined ? "" : `${this.run.subsystems[core].setup.name}.`;
  }

  private named<Pin extends Output | CorePin>(name: string, kind: string, pins: readonly Pin[]): Pin[] {
    const shortName = (pin: Pin): string => pin.name.slice(this.prefixOf(pin.core).length);
    const wanted = normal(String(name));
    const exact = pins.filter((pin) => normal(pin.name) === wanted);
    const found = exact.length > 0 ? exact : pins.filter((pin) => normal(shortName(pin)) === wanted);
    if (found.length > 0) return found;
    const families = new Map<string, string[]>();
    for (const each of new Set(pins.map(shortName))) {
      const family = each.replace(/(\.(pin)?)\d+$/, "$1");
      families.set(family, [...(families.get(family) ?? []), each]);
    }
    const known = [...families.values()].map((names) =>
      names.length > 1 ? `${names[0]} to ${names.at(-1)}` : names[0],
    );
    throw new RangeError(
      `there is no ${kind} "${name}"; ${known.length > 0 ? suggest(wanted, known) : "the platform has none"}`,
    );
  }

  private only<Pin extends Output | CorePin>(name: string, kind: string, pins: readonly Pin[]): Pin {
    const [first, second] = this.named(name, kind, pins);
    if (second !== undefined) throw new RangeError(`several cores have the ${kind} "${name}"; write ${first.name}`);
    return first;
  }
}
