import type { Feature, Resumption, Stop, Target, Thread } from "@tandemsim/gdb";
import type { Core } from "@tandemsim/iss";
import type { CoreModel } from "../run/components/core-model.ts";
import type { Ram } from "../snapshot/rams.ts";
import type { StoppableRun } from "../snapshot/stoppable-run.ts";
import type { RunControl } from "./run-control.ts";

const enum Register {
  Pc = 15,
  Cpsr,
  Spsr,
}

const FEATURES: readonly Feature[] = [
  {
    name: "org.gnu.gdb.arm.core",
    registers: [
      ...Array.from({ length: 13 }, (_, number) => ({ name: `r${number}`, bits: 32, type: "uint32" })),
      { name: "sp", bits: 32, type: "data_ptr" },
      { name: "lr", bits: 32 },
      { name: "pc", bits: 32, type: "code_ptr" },
      { name: "cpsr", bits: 32 },
    ],
  },
  { name: "tandemsim.arm.system", registers: [{ name: "spsr", bits: 32 }] },
];

function registerOf(core: Core, register: number): number {
  return register === Register.Cpsr ? core.cpsr : register === Register.Spsr ? core.spsr : core.getRegister(register);
}

function stateOf({ component, processor }: CoreModel): string {
  if (component.state === "exited") return `exited with ${component.exitCode}`;
  return processor.asleep ? "asleep" : component.state;
}

/** A platform as gdb sees it: a thread for each ARM core, with that core's view of memory. */
export class PlatformTarget implements Target {
  readonly architecture = "armv5te";
  readonly features = FEATURES;
  readonly canReverse = true;

  /** gdb writes the PC before the T bit, and in ARM state a core would round a Thumb address down. */
  private writtenPc: { core: Core; value: number } | undefined;

  constructor(
    private readonly run: StoppableRun,
    private readonly control: RunControl,
    private readonly onResume: (resumption: Resumption) => Promise<Stop>,
  ) {}

  threads(): Thread[] {
    const { models, cores } = this.run;
    return models.slice(0, cores.length).map((model) => ({ name: model.setup.name, state: stateOf(model) }));
  }

  readRegister(thread: number, register: number): Uint8Array {
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32LE(registerOf(this.run.cores[thread], register));
    return bytes;
  }

  async writeRegister(thread: number, register: number, bytes: Uint8Array): Promise<void> {
    const core = this.run.cores[thread];
    const value = Buffer.from(bytes).readUInt32LE();
    const pc = this.writtenPc?.core === core ? this.writtenPc.value : undefined;
    this.writtenPc = register === Register.Pc ? { core, value } : undefined;
    if (value === registerOf(core, register)) return;
    await this.control.edit(() => {
      if (register === Register.Spsr) core.spsr = value;
      else if (register !== Register.Cpsr) core.setRegister(register, value);
      else {
        core.cpsr = value;
        if (pc !== undefined) core.pc = pc;
      }
    });
  }

  readMemory(thread: number, address: number, length: number): Uint8Array {
    const pieces: Uint8Array[] = [];
    for (let at = address; at < address + length; at += pieces[pieces.length - 1].length) {
      const left = address + length - at;
      const ram = this.ramAt(thread, at);
      const piece = ram
        ? ram.read(at, Math.min(left, ram.base + ram.size - at))
        : this.run.peek(thread, at)?.subarray(at % 4, (at % 4) + left);
      if (piece === undefined) break;
      pieces.push(piece);
    }
    return Buffer.concat(pieces);
  }

  /** Only RAM and ROM, and all of the bytes or none. */
  async writeMemory(thread: number, address: number, bytes: Uint8Array): Promise<boolean> {
    const pieces: [ram: Ram, address: number, bytes: Uint8Array][] = [];
    for (let done = 0; done < bytes.length; done += pieces[pieces.length - 1][2].length) {
      const ram = this.ramAt(thread, address + done);
      if (ram === undefined) return false;
      pieces.push([ram, address + done, bytes.subarray(done, ram.base + ram.size - address)]);
    }
    if (Buffer.compare(bytes, this.readMemory(thread, address, bytes.length)) === 0) return true;
    await this.control.edit(() => {
      for (const [ram, at, piece] of pieces) ram.write(at, piece);
    });
    return true;
  }

  resume(resumption: Resumption): Promise<Stop> {
    this.writtenPc = undefined;
    return this.onResume(resumption);
  }

  monitor(command: string): string {
    if (command.trim() !== "time") return "monitor time: the simulated time, and how far each core has got";
    const { position, setup, models } = this.run;
    const lines = models.map(({ setup: { name }, processor: { instructions, cycles } }) => {
      return `${name}: ${instructions} instructions, ${cycles} cycles`;
    });
    return [`cycle ${Math.floor(position.tick / setup.busCycle)}`, ...lines].join("\n");
  }

  private ramAt(thread: number, address: number): Ram | undefined {
    const { rams, setup } = this.run;
    const visible = [rams[setup.shared.length + thread], ...rams.slice(0, setup.shared.length)];
    return visible.find(({ base, size }) => address >= base && address < base + size);
  }
}
