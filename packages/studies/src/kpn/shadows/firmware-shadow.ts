import { basename } from "node:path";
import { Semihost } from "@tandemsim/cpu";
import { parseFirmware } from "@tandemsim/machine";
import type { ShadowHost, ShadowSimulator } from "@tandemsim/sesame";
import { type CoreKind, kindFor, type ShadowCore } from "./core-kinds.ts";
import type { ShadowSetup } from "./protocol.ts";

/** The semihosting operations of `tandemsim_shadow.h`. */
const enum Operation {
  PutCycles = 0x100,
  Read,
  Write,
}

type CallResult = ReturnType<Semihost["call"]>;

const SLICE_CYCLES = 200_000;
/** What a link can carry in one frame. */
const MAX_TOKEN_BYTES = 1_000_000;
const DONE: CallResult = { kind: "return", value: 0 };

class ShadowSemihost extends Semihost {
  constructor(
    setup: ShadowSetup,
    private readonly serve: (operation: Operation, port: number) => CallResult,
  ) {
    const write = (_: unknown, bytes: Uint8Array): void => void process.stderr.write(bytes);
    const argv = [basename(setup.firmware), ...setup.args];
    super({ console: { write, read: () => new Uint8Array(0) }, clockHz: setup.clockHz, argv });
  }

  override call(...[operation, parameter, guest]: Parameters<Semihost["call"]>): CallResult {
    const isOurs = operation >= Operation.PutCycles && operation <= Operation.Write;
    return isOurs ? this.serve(operation, parameter) : super.call(operation, parameter, guest);
  }
}

/** Firmware as a shadow. Its clock stops at a put-cycles, and starts again when the next read or write has returned. */
export class FirmwareShadow implements ShadowSimulator {
  private readonly kind: CoreKind;
  private readonly core: ShadowCore;
  private host: ShadowHost | undefined;
  private cycles = 0;
  private instructions = 0;
  /** The core's counters when the clock last started, or was read. */
  private cyclesAtStart = 0;
  private instructionsAtStart = 0;
  private hasPutCycles = false;
  private deadline: number;
  /** Where a call's trap and the instructions after it lie, counted from the trap. */
  private readonly fromTrap: readonly number[];

  constructor(
    private readonly setup: ShadowSetup,
    image: Uint8Array,
  ) {
    const { ram, timing, icache, dcache, engine, limit } = setup;
    const semihost = new ShadowSemihost(setup, (operation, port) => this.serve(operation, port));
    this.kind = kindFor(image, setup.core);
    this.core = this.kind.create({ ram, timing, icache, dcache, engine, semihost, clockHz: setup.clockHz });
    this.core.load(parseFirmware(image, setup, this.kind.type));
    this.deadline = limit;
    this.fromTrap = [0, ...this.kind.tail];
  }

  run(host: ShadowHost): "paused" | "blocked" | "exited" {
    const { core, setup } = this;
    this.host = host;
    const deadline = this.deadline;
    const reason = core.run(deadline, core.cycles + SLICE_CYCLES, false);
    if (reason === "paused" || (reason === "deadline" && this.deadline > deadline)) return "paused";
    if (reason === "input") return "blocked";
    if (reason === "exited" && core.exitCode === 0) return reason;
    if (reason === "exited") throw new Error(`it has exited with code ${core.exitCode}`);
    const what =
      reason === "asleep"
        ? "waits for an interrupt"
        : `has run for its limit of ${setup.limit} cycles with no read or write`;
    throw new Error(`it ${what}, at ${core.describeAddress(core.pc)}`);
  }

  /** Its caches count all that it runs, the calls included. */
  figures(): Record<string, number> {
    const { cycles, instructions } = this;
    const caches = Object.entries(this.core.caches).flatMap(([name, { hits, misses }]) => [
      [`${name}Hits`, hits],
      [`${name}Misses`, misses],
    ]);
    return { cycles, instructions, stallCycles: cycles - instructions, ...Object.fromEntries(caches) };
  }

  private serve(operation: Operation, port: number): CallResult {
    const { core, kind } = this;
    if (operation === Operation.PutCycles) return this.putCycles(kind.setUp(core));
    // Without the call, it is better to count the arguments' few cycles than to lose the computation.
    if (!this.hasPutCycles) this.putCycles([]);
    const address = core.getRegister(kind.dataRegister);
    const size = core.getRegister(kind.dataRegister + 1);
    const result = operation === Operation.Read ? this.read(port, address, size) : this.write(port, address, size);
    if (result.kind === "return") {
      this.hasPutCycles = false;
      this.startClockAfter(this.fromTrap);
      this.deadline = this.cyclesAtStart + this.setup.limit;
    }
    return result;
  }

  /** Those of the instructions at these distances from the PC. */
  private cyclesOf(distances: readonly number[]): number {
    const { core } = this;
    let sum = 0;
    for (const distance of distances) sum += core.cyclesAt(core.pc + distance) ?? 0;
    return sum;
  }

  private startClockAfter(distances: readonly number[]): void {
    this.cyclesAtStart = this.core.cycles + this.cyclesOf(distances);
    this.instructionsAtStart = this.core.instructions + distances.length;
  }

  /** `own` are the call's instructions that have run already, which do not count. */
  private putCycles(own: readonly number[]): CallResult {
    const { core } = this;
    this.cycles += Math.max(core.cycles - this.cyclesAtStart - this.cyclesOf(own), 0);
    this.instructions += Math.max(core.instructions - this.instructionsAtStart - own.length, 0);
    this.startClockAfter(this.fromTrap);
    this.hasPutCycles = true;
    this.host?.putCycles(this.cycles);
    return DONE;
  }

  private read(port: number, address: number, capacity: number): CallResult {
    const token = this.host?.read(port);
    if (token === undefined) return { kind: "wait" };
    if (token.length > capacity)
      throw new Error(`it has room for ${capacity} bytes on port ${port}, and the token has ${token.length}`);
    this.core.writeMemory(address, token);
    return { kind: "return", value: token.length };
  }

  private write(port: number, address: number, size: number): CallResult {
    if (size > MAX_TOKEN_BYTES) throw new Error(`it writes ${size} bytes, where a token may have ${MAX_TOKEN_BYTES}`);
    // Small buffers come from a pool.
    this.host?.write(port, this.core.readMemory(address, size, Buffer.allocUnsafe(size)));
    return DONE;
  }
}
