import type { ElfImage } from "../load/image.ts";
import { hasPicolibcStartUp, joinCommandLine, joinForPicolibc } from "./command-line.ts";
import { GuestError } from "./errno.ts";
import {
  ConsoleStream,
  FeaturesFile,
  type FileState,
  type Folder,
  HostFile,
  MAX_FILE_SIZE,
  type OpenFile,
  type SemihostConsole,
} from "./files.ts";
import { CHUNK_SIZE, GuestMemory, type SemihostGuest } from "./guest.ts";
import type { HeapInfo } from "./heap.ts";
import { openFolder } from "./overlay.ts";
import {
  AWAITING_REPLY,
  type FileRecord,
  type FileReply,
  type FileRequest,
  RemoteFolder,
  reopen,
} from "./remote-files.ts";
import { temporaryName } from "./sandbox.ts";

export type { HeapInfo, SemihostConsole, SemihostGuest };

export interface SemihostOptions {
  /** Without one, output is dropped and input is empty. */
  console?: SemihostConsole;
  /** The guest's arguments, `argv[0]` included. */
  argv?: readonly string[];
  heap?: HeapInfo;
  /** Turns cycles into time. The default is 200 MHz. */
  clockHz?: number;
  /** The directory that holds the guest's files. Without it, no file can be opened. */
  directory?: string;
  /** A directory that takes all that the guest writes, so that `directory` stays as it is. */
  scratch?: string;
  /**
   * In place of `directory`, gets replies from a `FileServer` elsewhere. While it returns undefined the call waits,
   * and makes the same request when it is made again.
   */
  fileServer?: (request: FileRequest) => FileReply | undefined;
}

export interface SemihostState {
  readonly heap: HeapInfo | undefined;
  readonly errno: number;
  readonly handles: readonly [number, FileState][];
}

/** With no descriptor in it, so that it is good in any process. */
export interface SavedSemihost {
  readonly heap?: HeapInfo;
  readonly errno: number;
  readonly handles: readonly [number, Exclude<FileState, { kind: "host" }>][];
}

/** `value` goes to r0. After `wait`, nothing has happened: make the same call again once there may be input. */
export type SemihostResult = { kind: "return"; value: number } | { kind: "exit"; code: number } | { kind: "wait" };

const enum Operation {
  SYS_OPEN = 0x01,
  SYS_CLOSE = 0x02,
  SYS_WRITEC = 0x03,
  SYS_WRITE0 = 0x04,
  SYS_WRITE = 0x05,
  SYS_READ = 0x06,
  SYS_READC = 0x07,
  SYS_ISERROR = 0x08,
  SYS_ISTTY = 0x09,
  SYS_SEEK = 0x0a,
  SYS_FLEN = 0x0c,
  SYS_TMPNAM = 0x0d,
  SYS_REMOVE = 0x0e,
  SYS_RENAME = 0x0f,
  SYS_CLOCK = 0x10,
  SYS_TIME = 0x11,
  SYS_SYSTEM = 0x12,
  SYS_ERRNO = 0x13,
  SYS_GET_CMDLINE = 0x15,
  SYS_HEAPINFO = 0x16,
  SYS_EXIT = 0x18,
  SYS_EXIT_EXTENDED = 0x20,
  SYS_ELAPSED = 0x30,
  SYS_TICKFREQ = 0x31,
}

const ADP_STOPPED_APPLICATION_EXIT = 0x20026;
export const DEFAULT_CLOCK_HZ = 200_000_000;
const MAX_HANDLES = 64;
const LAST_OPEN_MODE = 11;

/** Every run starts at 2000-01-01 00:00:00 UTC. */
const EPOCH_SECONDS = 946_684_800;

/** The host's side of semihosting, as ARM defined it and RISC-V has adopted it, for one core. Nothing that it returns depends on the host's clock. */
export class Semihost {
  /** What SYS_HEAPINFO reports. While it is unset, the guest falls back on its linker script. */
  heap: HeapInfo | undefined;

  private readonly console: SemihostConsole | undefined;
  private argv: readonly string[];
  private join = joinCommandLine;
  private commandLine: string;
  private readonly clockHz: number;
  private readonly folder: Folder | undefined;
  private readonly remote: RemoteFolder | undefined;
  private readonly handles = new Map<number, OpenFile>();
  private errno = 0;

  constructor(options: SemihostOptions = {}) {
    this.heap = options.heap;
    this.console = options.console;
    this.argv = options.argv ?? [];
    this.commandLine = joinCommandLine(this.argv);
    this.clockHz = options.clockHz ?? DEFAULT_CLOCK_HZ;
    if (!Number.isSafeInteger(this.clockHz) || this.clockHz < 1) {
      throw new RangeError(`clockHz must be a positive whole number, not ${this.clockHz}`);
    }
    this.remote = options.fileServer && new RemoteFolder(options.fileServer);
    this.folder = this.remote ?? openFolder(options.directory, options.scratch);
  }

  /** Serves one call, given the guest's two argument registers. Whatever the guest passes, this returns rather than throws. */
  call(operation: number, parameter: number, guest: SemihostGuest): SemihostResult {
    this.remote?.beginAttempt();
    try {
      const result = this.dispatch(operation, parameter >>> 0, guest);
      return typeof result === "number" ? { kind: "return", value: result | 0 } : result;
    } catch (error) {
      if (error === AWAITING_REPLY) return { kind: "wait" };
      this.noteFailure(error);
      return { kind: "return", value: -1 };
    }
  }

  /** Replaces `argv`. Throws RangeError, and changes nothing, if the guest's start-up code could not be given these. */
  setArguments(argv: readonly string[]): void {
    this.commandLine = this.join(argv);
    this.argv = argv;
  }

  /** @internal Writes the command line as this program will split it. Throws RangeError if that cannot be done. */
  adaptTo(image: ElfImage): void {
    if (this.argv.length === 0) return;
    this.join = hasPicolibcStartUp(image) ? joinForPicolibc : joinCommandLine;
    this.setArguments(this.argv);
  }

  /** @internal For a core that has a way of its own to the console. */
  print(bytes: Uint8Array): void {
    this.console?.write("stdout", bytes);
  }

  /** @internal Gives up the open files, with the rest of its state. */
  suspend(): SemihostState {
    const handles = [...this.handles].map(([handle, file]): [number, FileState] => [handle, file.save()]);
    this.handles.clear();
    return { heap: this.heap, errno: this.errno, handles };
  }

  /** @internal */
  resume({ heap, errno, handles }: SemihostState): void {
    this.heap = heap;
    this.errno = errno;
    for (const [handle, state] of handles) this.handles.set(handle, this.reopen(state));
  }

  /** @internal */
  save(): SavedSemihost {
    const handles = [...this.handles].map(([handle, file]): SavedSemihost["handles"][number] => {
      const state = file.save();
      if (state.kind === "host") throw new Error("an open file can be saved only if a `FileServer` has it");
      return [handle, state];
    });
    return { heap: this.heap, errno: this.errno, handles };
  }

  /** @internal */
  restore({ heap, errno, handles }: SavedSemihost, files: readonly FileRecord[] = []): void {
    this.close();
    this.handles.clear();
    this.heap = heap;
    this.errno = errno;
    for (const [handle, state] of handles) {
      if (state.kind !== "remote" || this.remote !== undefined) this.handles.set(handle, this.reopen(state));
      else {
        const record = files.find(({ file }) => file === state.file);
        if (record !== undefined) this.handles.set(handle, reopen(this.files(), record));
      }
    }
  }

  /** Releases the host files that the guest left open. Those of a `FileServer` are for it to close. */
  close(): void {
    if (this.remote !== undefined) return;
    for (const handle of this.handles.keys()) {
      try {
        this.closeHandle(handle);
      } catch (error) {
        this.noteFailure(error);
      }
    }
  }

  private dispatch(operation: number, parameter: number, guest: SemihostGuest): number | SemihostResult {
    const memory = new GuestMemory(guest);
    const fields = this.remote?.fields ?? [];
    const field = (index: number): number => {
      fields[index] ??= memory.readWords(parameter + index * 4, 1)[0];
      return fields[index];
    };
    const name = (pointer: number, length: number): string => memory.readName(field(pointer), field(length));

    switch (operation) {
      case Operation.SYS_OPEN:
        return this.open(name(0, 2), field(1));
      case Operation.SYS_CLOSE:
        this.closeHandle(field(0));
        return 0;
      case Operation.SYS_WRITEC:
        memory.check(parameter, 1);
        return this.write(new ConsoleStream(this.console, "stdout"), memory, parameter, 1);
      case Operation.SYS_WRITE0:
        return this.write(new ConsoleStream(this.console, "stdout"), memory, parameter, memory.stringLength(parameter));
      case Operation.SYS_WRITE:
        return this.write(field(0), memory, field(1), field(2));
      case Operation.SYS_READ:
        return this.read(field(0), memory, field(1), field(2));
      case Operation.SYS_READC: {
        const bytes = new ConsoleStream(this.console, "stdin").read(1);
        return bytes ? (bytes.at(0) ?? -1) : { kind: "wait" };
      }
      case Operation.SYS_ISERROR:
        return field(0) >>> 31;
      case Operation.SYS_ISTTY:
        return this.file(field(0)).interactive ? 1 : 0;
      case Operation.SYS_SEEK:
        if (field(1) > MAX_FILE_SIZE) throw new GuestError("EINVAL");
        this.file(field(0)).seek(field(1));
        return 0;
      case Operation.SYS_FLEN:
        return this.file(field(0)).length();
      case Operation.SYS_TMPNAM:
        if (field(1) > 255) throw new GuestError("EINVAL");
        writeString(memory, field(0), field(2), temporaryName(field(1)));
        return 0;
      case Operation.SYS_REMOVE:
        this.files().remove(name(0, 1));
        return 0;
      case Operation.SYS_RENAME:
        this.files().rename(name(0, 1), name(2, 3));
        return 0;
      case Operation.SYS_CLOCK:
        return this.ticks(guest.cycles, 100);
      case Operation.SYS_TIME:
        return EPOCH_SECONDS + this.ticks(guest.cycles, 1);
      case Operation.SYS_ELAPSED:
        memory.writeWords(parameter, [guest.cycles % 2 ** 32, Math.floor(guest.cycles / 2 ** 32)]);
        return 0;
      case Operation.SYS_TICKFREQ:
        return this.clockHz < 2 ** 32 ? this.clockHz : -1;
      case Operation.SYS_SYSTEM:
        throw new GuestError("EPERM");
      case Operation.SYS_ERRNO:
        return this.errno;
      case Operation.SYS_GET_CMDLINE:
        memory.writeWords(parameter + 4, [this.writeCommandLine(memory, field(0), field(1))]);
        return 0;
      case Operation.SYS_HEAPINFO: {
        const { heapBase = 0, heapLimit = 0, stackBase = 0, stackLimit = 0 } = this.heap ?? {};
        memory.writeWords(field(0), [heapBase, heapLimit, stackBase, stackLimit]);
        return 0;
      }
      case Operation.SYS_EXIT:
        return exit(parameter, 0);
      case Operation.SYS_EXIT_EXTENDED:
        return exit(field(0), field(1));
      default:
        throw new GuestError("ENOSYS");
    }
  }

  private open(name: string, mode: number): number {
    if (mode > LAST_OPEN_MODE) throw new GuestError("EINVAL");
    // The lowest free number. The host's own descriptors would differ from run to run.
    let handle = 1;
    while (this.handles.has(handle)) handle++;
    if (handle > MAX_HANDLES) throw new GuestError("EMFILE");
    this.handles.set(handle, this.openByName(name, mode));
    return handle;
  }

  private openByName(name: string, mode: number): OpenFile {
    // Modes 0 to 3 read, 4 to 7 write and 8 to 11 append.
    if (name === ":tt") return new ConsoleStream(this.console, mode < 4 ? "stdin" : mode < 8 ? "stdout" : "stderr");
    if (name !== ":semihosting-features") return this.files().open(name, mode);
    if (mode > 1) throw new GuestError("EACCES");
    return new FeaturesFile();
  }

  private closeHandle(handle: number): void {
    const file = this.file(handle);
    this.handles.delete(handle);
    try {
      file.close();
    } catch (error) {
      if (error === AWAITING_REPLY) this.handles.set(handle, file);
      throw error;
    }
  }

  private reopen(state: FileState): OpenFile {
    if (state.kind === "console") return new ConsoleStream(this.console, state.stream);
    if (state.kind === "remote") return (this.remote as RemoteFolder).fileOf(state.file);
    const file = state.kind === "host" ? new HostFile(state.descriptor, state.appends) : new FeaturesFile();
    file.seek(state.position);
    return file;
  }

  /** Returns the number of bytes not read, which is also how the specification reports a failed read. */
  private read(handle: number, memory: GuestMemory, address: number, length: number): number | SemihostResult {
    let done = this.remote?.moved ?? 0;
    try {
      const file = this.file(handle);
      if (done === 0) memory.check(address, length);
      while (done < length) {
        const bytes = file.read(Math.min(CHUNK_SIZE, length - done));
        if (!bytes) return { kind: "wait" };
        if (bytes.length === 0) break;
        memory.write(address + done, bytes);
        done += bytes.length;
        this.remote?.noteMoved(done);
        // The console is asked once, so a call never has to wait after it has consumed input.
        if (file.interactive) break;
      }
    } catch (error) {
      this.noteFailure(error);
    }
    return length - done;
  }

  /** Returns the number of bytes not written, likewise. */
  private write(target: OpenFile | number, memory: GuestMemory, address: number, length: number): number {
    let done = this.remote?.moved ?? 0;
    try {
      const file = typeof target === "number" ? this.file(target) : target;
      if (done === 0) memory.check(address, length);
      while (done < length) {
        const count = file.write(memory.read(address + done, Math.min(CHUNK_SIZE, length - done)));
        if (count === 0) throw new GuestError("EIO");
        done += count;
        this.remote?.noteMoved(done);
      }
    } catch (error) {
      this.noteFailure(error);
    }
    return length - done;
  }

  private writeCommandLine(memory: GuestMemory, address: number, capacity: number): number {
    const needed = Buffer.byteLength(this.commandLine) + 1;
    if (needed > capacity) {
      // newlib ignores the failure and calls `main` with no arguments, which would leave the user guessing.
      const warning = `the command line takes ${needed} bytes, but the guest's buffer holds ${capacity}`;
      this.console?.write("stderr", new TextEncoder().encode(`tandemsim: warning: ${warning}\n`));
    }
    return writeString(memory, address, capacity, this.commandLine);
  }

  /** In integers, since `cycles * perSecond` can pass 2^53. */
  private ticks(cycles: number, perSecond: number): number {
    return Number(BigInt.asUintN(32, (BigInt(cycles) * BigInt(perSecond)) / BigInt(this.clockHz)));
  }

  private file(handle: number): OpenFile {
    const file = this.handles.get(handle);
    if (!file) throw new GuestError("EBADF");
    return file;
  }

  private files(): Folder {
    if (!this.folder) throw new GuestError("EACCES");
    return this.folder;
  }

  /** Keeps the guest's own failure for SYS_ERRNO. Any other error is the embedder's, and goes on up. */
  private noteFailure(error: unknown): void {
    if (!(error instanceof GuestError)) throw error;
    this.errno = error.errno;
  }
}

/** Returns the length without the terminator. */
function writeString(memory: GuestMemory, address: number, capacity: number, text: string): number {
  const bytes = new TextEncoder().encode(`${text}\0`);
  if (bytes.length > capacity) throw new GuestError("ERANGE");
  memory.write(address, bytes);
  return bytes.length - 1;
}

/** Every reason but a normal exit reports a failure, such as `abort`, and its subcode is not an exit status. */
function exit(reason: number, status: number): SemihostResult {
  return { kind: "exit", code: reason === ADP_STOPPED_APPLICATION_EXIT ? status | 0 : 1 };
}
