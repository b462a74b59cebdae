import { basename } from "node:path";
import { type CoreInstance, type Debugging, type DebugRegister, physicalRanges } from "@tandemsim/cpu";
import type { MonitorReply, Resumption, Stop, Target, Thread } from "@tandemsim/gdb";
import type { CapableCore, FirmwareCore } from "../components/firmware-core.ts";
import type { Subsystem } from "../components/subsystem.ts";
import type { Ram } from "../observe/rams.ts";
import type { StoppableRun } from "../observe/stoppable-run.ts";
import { Downloads } from "./downloads.ts";
import type { RunControl } from "./run-control.ts";
import { showRegisters } from "./show-registers.ts";

const MONITOR_HELP = `monitor time: the simulated time, and how far each core has got
monitor registers [CORE] [NAME]: a peripheral, register or field of the SVD file; without a name, lists the peripherals
monitor reset, or system_reset: starts the whole platform again, and stops before its first instruction`;
const BUSY = "another gdb has the platform running; interrupt it there first";
/** The forms that IDEs send to a probe. */
const RESET = /^(system_reset|reset( (halt|init|\d+))?)$/;

function stateOf({ component, processor }: Subsystem): string {
  if (component.state === "exited") return `exited with ${component.exitCode}`;
  return processor.asleep ? "asleep" : component.state;
}

/** The cores of one type as gdb sees them: a thread for each, with that core's view of memory. */
export class PlatformTarget implements Target {
  readonly architecture: string;
  readonly features: Target["features"];
  readonly canReverse = true;

  private readonly registers: readonly DebugRegister[];
  private readonly debugging: Debugging;
  /** gdb writes the PC before the register that selects the encoding, and the old encoding may round the address down. */
  private writtenPc: { core: CoreInstance; rewrite(): void } | undefined;
  private readonly downloads = new Downloads();

  constructor(
    private readonly run: StoppableRun,
    /** The index of the core of each thread. */
    private readonly members: readonly number[],
    private readonly control: RunControl,
    private readonly onResume: (resumption: Resumption) => Promise<Stop>,
    /** Whether a reset gives the guests the same console input again. */
    private readonly repeatsInput: boolean,
  ) {
    this.debugging = (run.subsystems[members[0]].core as FirmwareCore).type.debugging as Debugging;
    const { architecture, features } = this.debugging;
    this.architecture = architecture;
    this.registers = features.flatMap(({ registers }) => registers);
    this.features = features.map(({ registers, ...feature }) => {
      return {
        ...feature,
        registers: registers.map(({ name, type, words = 1 }) => ({ name, bits: 32 * words, type })),
      };
    });
  }

  threads(): Thread[] {
    const { subsystems } = this.run;
    return this.members.map((core) => ({ name: subsystems[core].setup.name, state: stateOf(subsystems[core]) }));
  }

  readRegister(thread: number, register: number): Uint8Array {
    const { read, words = 1 } = this.registers[register];
    const bytes = Buffer.alloc(4 * words);
    for (let word = 0; word < words; word++)
      bytes.writeUInt32LE(read(this.run.cores[this.members[thread]], word) >>> 0, 4 * word);
    return bytes;
  }

  async writeRegister(thread: number, register: number, bytes: Uint8Array): Promise<boolean> {
    if (this.control.isMoving) return false;
    const core = this.run.cores[this.members[thread]];
    const value = Buffer.from(bytes).readUInt32LE();
    const { write, accepts, alignsPc, type, words = 1 } = this.registers[register];
    const isPc = type === "code_ptr";
    const pc = this.writtenPc?.core === core ? this.writtenPc : undefined;
    this.writtenPc = isPc ? { core, rewrite: () => write(core, value) } : undefined;
    if (Buffer.compare(bytes, this.readRegister(thread, register)) === 0) return true;
    // An instruction that waits for an answer is run again with it, and must then make the same access.
    if (accepts?.(value) === false || this.run.subsystems[this.members[thread]].isInInstruction) return false;
    await this.control.edit(() => {
      for (let word = 0; word < words; word++) write(core, Buffer.from(bytes).readUInt32LE(4 * word), word);
      if (alignsPc) pc?.rewrite();
      if (isPc) this.run.wake(this.members[thread]);
    });
    return true;
  }

  /** Addresses are virtual, as the core's MMU has them just now. */
  readMemory(thread: number, address: number, length: number): Uint8Array {
    const pieces: Uint8Array[] = [];
    for (const { base, size } of physicalRanges(this.cores[thread], address, length)) {
      pieces.push(this.readPhysical(thread, base, size));
      if (pieces[pieces.length - 1].length < size) break;
    }
    return Buffer.concat(pieces);
  }

  /** Only RAM and ROM, and all of the bytes or none. */
  async writeMemory(thread: number, address: number, bytes: Uint8Array): Promise<boolean> {
    if (this.control.isMoving) return false;
    const pieces: [ram: Ram, address: number, bytes: Uint8Array][] = [];
    for (let done = 0; done < bytes.length; done += pieces[pieces.length - 1][2].length) {
      const [range] = physicalRanges(this.cores[thread], address + done, bytes.length - done);
      const ram = range && this.ramAt(this.members[thread], range.base);
      if (ram === undefined) return false;
      pieces.push([
        ram,
        range.base,
        bytes.subarray(done, done + Math.min(range.size, ram.base + ram.size - range.base)),
      ]);
    }
    this.downloads.noteWrite(thread, address, bytes);
    if (Buffer.compare(bytes, this.readMemory(thread, address, bytes.length)) === 0) return true;
    await this.control.edit(() => {
      for (const [ram, at, piece] of pieces) ram.write(at, piece);
    });
    return true;
  }

  async resume(resumption: Resumption): Promise<Stop> {
    const { members } = this;
    const { thread } = resumption;
    if (this.control.isMoving) return { reason: "signal", thread, signal: "SIGINT", message: BUSY };
    this.writtenPc = undefined;
    this.downloads.settle(this.cores);
    const stop = await this.onResume({ ...resumption, thread: members[thread] });
    // A core of another type may have failed, which the stop's message then says.
    return "thread" in stop
      ? { ...stop, thread: members.includes(stop.thread) ? members.indexOf(stop.thread) : thread }
      : stop;
  }

  async monitor(typed: string): Promise<MonitorReply> {
    const command = typed.trim().toLowerCase().replace(/\s+/g, " ");
    if (command === "time") return this.describeTime();
    if (command === "" || command === "help") return MONITOR_HELP;
    if (this.control.isMoving) return { refusal: BUSY };
    // The run stands still whenever it can hear a command.
    if (command === "halt") return "";
    if (/^registers( |$)/.test(command)) return this.describeRegisters(typed.trim().split(/\s+/).slice(1));
    if (!RESET.test(command))
      return { refusal: `there is no monitor command "${command.slice(0, 80)}"\n${MONITOR_HELP}` };
    return (await this.reset()) ? "" : { refusal: "the guests have read so much that the start of the run is lost" };
  }

  /** Arguments replace those of every core. */
  async restart(file: string, args: readonly string[]): Promise<boolean> {
    const { subsystems } = this.run;
    const isOwn = ({ setup }: Subsystem): boolean =>
      setup.kind === "core" && basename(setup.firmware) === basename(file);
    if (this.control.isMoving || (file !== "" && !subsystems.some(isOwn))) return false;
    try {
      for (const { core } of subsystems) core?.setArguments(args.length > 0 ? args : undefined);
    } catch (error) {
      if (error instanceof RangeError) return false;
      throw error;
    }
    return this.reset();
  }

  private get cores(): CapableCore[] {
    return this.members.map((core) => this.run.cores[core]);
  }

  private async reset(): Promise<boolean> {
    const { run, control, downloads, cores } = this;
    this.writtenPc = undefined;
    downloads.settle(cores);
    if (!(await control.restart(this.repeatsInput))) return false;
    for (const [thread, { writes, pcKey }] of downloads.kept) {
      for (const { address, bytes } of writes) await this.writeMemory(thread, address, bytes);
      await control.edit(() => {
        cores[thread].pcKey = pcKey;
        this.debugging.afterReload?.(cores[thread]);
        run.wake(this.members[thread]);
      });
    }
    downloads.settle(cores);
    return true;
  }

  private describeTime(): string {
    const { position, setup, subsystems } = this.run;
    const lines = subsystems.map(({ setup: { name }, processor: { instructions, cycles } }) => {
      return `${name}: ${instructions} instructions, ${cycles} cycles`;
    });
    return [`cycle ${Math.floor(position.tick / setup.busCycle)}`, ...lines].join("\n");
  }

  /** The words may start with the name of a core. The default is the first. */
  private describeRegisters(words: readonly string[]): MonitorReply {
    const { subsystems, setup } = this.run;
    const named = this.members.findIndex((core) => subsystems[core].setup.name === words[0]);
    const thread = Math.max(named, 0);
    const blocks = setup.interconnect?.wiring.private[this.members[thread]].flatMap(({ block }) => block ?? []);
    const wanted = words.slice(named < 0 ? 0 : 1).join(" ");
    return showRegisters(blocks ?? [], wanted, (address, length) => this.readPhysical(thread, address, length));
  }

  private readPhysical(thread: number, address: number, length: number): Uint8Array {
    const pieces: Uint8Array[] = [];
    for (let at = address; at < address + length; at += pieces[pieces.length - 1].length) {
      const left = address + length - at;
      const ram = this.ramAt(this.members[thread], at);
      const piece = ram
        ? ram.read(at, Math.min(left, ram.base + ram.size - at))
        : this.run.peek(this.members[thread], at)?.subarray(at % 4, (at % 4) + left);
      if (piece === undefined) break;
      pieces.push(piece);
    }
    return Buffer.concat(pieces);
  }

  private ramAt(core: number, address: number): Ram | undefined {
    const { rams, setup } = this.run;
    const visible = [rams[setup.shared.length + core], ...rams.slice(0, setup.shared.length)];
    const parts = visible.flatMap((ram) => (ram.parts ?? [ram]).map(({ base, size }) => ({ ...ram, base, size })));
    return parts.find(({ base, size }) => address >= base && address < base + size);
  }
}
