import { bytesFrom, cut, hexOf, numberFrom, PACKET_SIZE, Refusal, rangeFrom } from "./packets.ts";
import { describeTarget, describeThreads, stopReply, threadId } from "./replies.ts";
import type { Feature, Mark, Resumption, Stop, Target, Thread } from "./target.ts";

/** How debugging has ended: the target is gone, gdb has let it go, or gdb wants it to go no further. */
export type Ending = "exited" | "detached" | "killed";

type Handler = (argument: string, signal: AbortSignal) => string | undefined | Promise<string | undefined>;

export const ERROR = "E01";
const OK = "OK";
const UNSUPPORTED = "";
/** By the type in a `Z` packet. The first two are software and hardware breakpoints. */
const MARK_KINDS: readonly Mark["kind"][] = ["breakpoint", "breakpoint", "write", "read", "access"];
const MAX_MARKS = 4096;
/** Each byte may take two characters. */
const MAX_TRANSFER = PACKET_SIZE / 2;

/** What one gdb has asked for so far, and the meaning of its packets. The target stays stopped between them. */
export class Session {
  ending: Ending | undefined;
  /** Under `extended-remote`, how the target has ended. gdb may still `run` it again, so the session goes on. */
  pendingEnding: Ending | undefined;

  private isExtended = false;
  /**
   * Whether a stop says that it is at a breakpoint. While `next` waits for one thread and others pass its breakpoint, gdb
   * sets one more, and would take a hit of that for a signal.
   */
  private namesBreakpoints = false;
  private readonly sizes: readonly number[];
  /** The sizes of the registers that `g` and `G` move. */
  private readonly generalSizes: readonly number[];
  private readonly marks = new Map<string, Mark>();
  private lastStop: Stop = { reason: "step", thread: 0 };
  /** The thread whose registers and memory are meant. */
  private general = 0;
  /** The only thread that `c`, `s`, `bc` and `bs` resume, if there is one. */
  private alone: number | undefined;
  /** A step of all threads does not say whose it is, so it goes to the one that gdb has last shown interest in. */
  private lastSelected = 0;

  private readonly handlers = new Map<string, Handler>(
    Object.entries<Handler>({
      "?": () => stopReply(this.lastStop),
      "!": () => this.extend(),
      vRun: (text) => this.run(text),
      R: () => this.run(";").then(() => undefined),
      H: (text) => this.selectThread(text[0], text.slice(1)),
      T: (id) => this.checkThread(id),
      g: () => this.generalSizes.map((_, register) => hexOf(this.target.readRegister(this.general, register))).join(""),
      G: (values) => this.writeRegisters(bytesFrom(values)),
      p: (register) => hexOf(this.target.readRegister(this.general, this.registerFrom(register))),
      P: (text) => this.writeRegister(...cut(text, "=")),
      m: (range) => this.readMemory(...rangeFrom(range)),
      M: (text) => this.writeMemory(text, bytesFrom),
      X: (text) => this.writeMemory(text, (data) => Buffer.from(data, "latin1")),
      Z: (text) => this.changeMark(text, true),
      z: (text) => this.changeMark(text, false),
      c: (address, signal) => this.resumeSelected("forward", false, address, signal),
      s: (address, signal) => this.resumeSelected("forward", true, address, signal),
      C: (text, signal) => this.resumeSelected("forward", false, afterSignal(text), signal),
      S: (text, signal) => this.resumeSelected("forward", true, afterSignal(text), signal),
      bc: (rest, signal) => this.resumeSelected("reverse", false, rest, signal),
      bs: (rest, signal) => this.resumeSelected("reverse", true, rest, signal),
      "vCont?": () => "vCont;c;C;s;S",
      vCont: (actions, signal) => this.resumeEach(actions, signal),
      D: (process) => this.end("detached", process, OK),
      k: (rest) => this.end("killed", rest, undefined),
      vKill: (process) => this.end("killed", process, OK),
      qSupported: (offered) => this.listFeatures(offered),
      QStartNoAckMode: () => OK,
      // So gdb detaches when it quits, and does not kill.
      qAttached: () => "1",
      qC: () => `QC${threadId(this.general)}`,
      qfThreadInfo: () => (this.threads().length === 0 ? "l" : `m${this.threadNumbers().map(threadId)}`),
      qsThreadInfo: () => "l",
      qXfer: (text) => this.readDocument(text),
      qRcmd: (command) => this.monitor(bytesFrom(command.slice(1)).toString()),
    }),
  );

  /** `print` shows a line on gdb's console, which is allowed only while gdb waits for a stop or a monitor's answer. */
  constructor(
    private readonly target: Target,
    private readonly print: (text: string) => void,
  ) {
    const sizesOf = ({ registers }: Feature): number[] => registers.map(({ bits }) => bits / 8);
    this.sizes = target.features.flatMap(sizesOf);
    this.generalSizes = target.features.filter(({ group }) => group === undefined).flatMap(sizesOf);
    this.selectFirstThread();
  }

  /** Returns the reply, if the packet has one. `signal` stops the target, should the packet resume it. */
  async handle(packet: string, signal: AbortSignal): Promise<string | undefined> {
    const [name = ""] = /^(?:[qQv][^:;,]*|b.|.)/s.exec(packet) ?? [];
    const handler = this.handlers.get(name);
    try {
      return handler === undefined ? UNSUPPORTED : await handler(packet.slice(name.length), signal);
    } catch (error) {
      if (error instanceof Refusal) return ERROR;
      throw error;
    }
  }

  private listFeatures(offered: string): string {
    const features = ["QStartNoAckMode", "qXfer:features:read", "qXfer:threads:read", "vContSupported"];
    if (this.target.canReverse) features.push("ReverseContinue", "ReverseStep");
    this.namesBreakpoints = offered.split(/[:;]/).includes("swbreak+");
    if (this.namesBreakpoints) features.push("swbreak");
    return [`PacketSize=${PACKET_SIZE.toString(16)}`, ...features.map((feature) => `${feature}+`)].join(";");
  }

  private readDocument(text: string): string {
    const [, object, operation, annex, range = ""] = text.split(":");
    if (operation !== "read" || (object !== "features" && object !== "threads")) return UNSUPPORTED;
    if (annex !== (object === "features" ? "target.xml" : "")) throw new Refusal();
    const document = object === "features" ? describeTarget(this.target) : describeThreads(this.threads());
    const [start, length] = rangeFrom(range);
    const end = start + Math.min(length, MAX_TRANSFER);
    return `${end < document.length ? "m" : "l"}${document.slice(start, end)}`;
  }

  private async monitor(command: string): Promise<string> {
    if (this.target.monitor === undefined) return UNSUPPORTED;
    const reply = await this.target.monitor(command);
    const text = typeof reply === "string" ? reply : reply.refusal;
    if (text !== "") this.print(text);
    return typeof reply === "string" ? OK : ERROR;
  }

  private threads(): readonly Thread[] {
    return this.pendingEnding === undefined ? this.target.threads() : [];
  }

  private threadNumbers(): number[] {
    return this.target.threads().map(({ id }, index) => id ?? index);
  }

  private selectFirstThread(): void {
    const [thread = 0] = this.threadNumbers();
    this.general = this.lastSelected = thread;
    this.lastStop = { reason: "step", thread };
  }

  private extend(): string {
    this.isExtended = this.target.restart !== undefined;
    return this.isExtended ? OK : UNSUPPORTED;
  }

  private async run(text: string): Promise<string> {
    if (!this.isExtended) return UNSUPPORTED;
    const [file = "", ...args] = text
      .split(";")
      .slice(1)
      .map((word) => bytesFrom(word).toString());
    if (!(await this.target.restart?.(file, args))) throw new Refusal();
    this.pendingEnding = this.alone = undefined;
    this.selectFirstThread();
    return stopReply(this.lastStop);
  }

  private noteEnding(ending: Ending): void {
    if (this.isExtended && ending !== "detached") this.pendingEnding ??= ending;
    else this.ending = this.pendingEnding ?? ending;
  }

  /** Undefined for any thread, or all. */
  private threadFrom(id: string): number | undefined {
    if (id === "-1" || numberFrom(id) === 0) return undefined;
    if (!this.threadNumbers().includes(numberFrom(id) - 1)) throw new Refusal();
    return numberFrom(id) - 1;
  }

  private selectThread(purpose: string, id: string): string {
    const thread = this.threadFrom(id);
    if (purpose === "c") this.alone = thread;
    else if (purpose === "g") this.general = this.lastSelected = thread ?? this.general;
    else throw new Refusal();
    return OK;
  }

  private checkThread(id: string): string {
    this.lastSelected = this.threadFrom(id) ?? this.lastSelected;
    return OK;
  }

  private registerFrom(text: string): number {
    if (numberFrom(text) >= this.sizes.length) throw new Refusal();
    return numberFrom(text);
  }

  private async writeRegister(number: string, text: string): Promise<string> {
    const [register, value] = [this.registerFrom(number), bytesFrom(text)];
    if (value.length !== this.sizes[register]) throw new Refusal();
    return (await this.target.writeRegister(this.general, register, value)) === false ? ERROR : OK;
  }

  private async writeRegisters(values: Buffer): Promise<string> {
    if (values.length !== this.generalSizes.reduce((sum, size) => sum + size, 0)) throw new Refusal();
    let at = 0;
    for (const [register, size] of this.generalSizes.entries()) {
      await this.target.writeRegister(this.general, register, values.subarray(at, at + size));
      at += size;
    }
    return OK;
  }

  private readMemory(address: number, length: number): string {
    return hexOf(this.target.readMemory(this.general, address, Math.min(length, MAX_TRANSFER))) || ERROR;
  }

  private async writeMemory(text: string, decode: (data: string) => Buffer): Promise<string> {
    const [range, data] = cut(text, ":");
    const [address, length] = rangeFrom(range);
    const bytes = decode(data);
    if (bytes.length !== length) throw new Refusal();
    // gdb finds out whether it can send binary data by writing none.
    return length === 0 || (await this.target.writeMemory(this.general, address, bytes)) ? OK : ERROR;
  }

  /** Doing either twice is the same as doing it once. */
  private changeMark(text: string, isInserted: boolean): string {
    const [type, range] = cut(text, ",");
    const kind = MARK_KINDS[numberFrom(type)];
    if (kind === undefined) return UNSUPPORTED;
    const [address, length] = rangeFrom(range);
    const key = [numberFrom(type), address, length].join();
    if (!isInserted) this.marks.delete(key);
    else if (this.marks.size < MAX_MARKS) this.marks.set(key, { kind, address, length });
    else throw new Refusal();
    return OK;
  }

  /** gdb sets the PC itself, and never gives the address that these packets allow. */
  private resumeSelected(
    direction: Resumption["direction"],
    isStep: boolean,
    address: string,
    signal: AbortSignal,
  ): Promise<string> {
    if (address !== "" || (direction === "reverse" && !this.target.canReverse)) throw new Refusal();
    const { alone, lastSelected } = this;
    return this.resume({ direction, isStep, thread: alone ?? lastSelected, isAlone: alone !== undefined, signal });
  }

  /** A signal to deliver is dropped: there is no operating system to take it. */
  private resumeEach(text: string, signal: AbortSignal): Promise<string> {
    if (!/^(;([cs]|[CS][0-9a-fA-F]{2})(:[^;:]+)?)+$/.test(text)) throw new Refusal();
    const actions = text
      .slice(1)
      .split(";")
      .map((action) => ({ isStep: /^s/i.test(action), thread: this.threadFrom(action.split(":")[1] ?? "-1") }));
    const { isStep, thread = this.lastSelected } = actions.find((action) => action.isStep) ?? actions[0];
    const isAlone = actions.every((action) => action.thread === thread);
    return this.resume({ direction: "forward", isStep, thread, isAlone, signal });
  }

  private async resume(resumption: Omit<Resumption, "marks">): Promise<string> {
    if (this.pendingEnding !== undefined) throw new Refusal();
    const stop = await this.target.resume({ ...resumption, marks: [...this.marks.values()] });
    this.lastStop = stop;
    // gdb takes a stop to have selected its thread.
    if ("thread" in stop) this.general = this.lastSelected = stop.thread;
    else this.noteEnding("exited");
    if (stop.message !== undefined) this.print(stop.message);
    return stopReply(stop) + (this.namesBreakpoints && stop.reason === "breakpoint" ? "swbreak:;" : "");
  }

  /** Strict about what follows the name, since noise must not end a run. */
  private end(ending: Ending, process: string, reply: string | undefined): string | undefined {
    if (!/^(;[0-9a-f]+)?$/i.test(process)) throw new Refusal();
    if (this.pendingEnding === undefined) this.lastStop = { reason: "exit", code: 0 };
    this.noteEnding(ending);
    return reply;
  }
}

function afterSignal(text: string): string {
  bytesFrom(text.slice(0, 2).padEnd(2));
  return text.slice(2);
}
