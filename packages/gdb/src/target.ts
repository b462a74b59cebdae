export interface Register {
  readonly name: string;
  /** A multiple of 8. */
  readonly bits: number;
  /** One of gdb's predefined types, such as `code_ptr`. The default is `int`. */
  readonly type?: string;
}

/** Registers that gdb knows by the name of their set, such as `org.gnu.gdb.arm.core`, or that it merely shows. */
export interface Feature {
  readonly name: string;
  readonly registers: readonly Register[];
  /**
   * The name under which `info registers` shows them. gdb then fetches them one by one, and leaves them alone around a
   * call. Features with a group come after all others.
   */
  readonly group?: string;
}

export interface Thread {
  /** Its number, for a target whose threads come and go. The default is its place in the list. */
  readonly id?: number;
  readonly name: string;
  /** Shown beside the name by `info threads`. */
  readonly state?: string;
}

/** A breakpoint, or a watchpoint of one of three kinds. It holds for every thread. */
export interface Mark {
  readonly kind: "breakpoint" | "write" | "read" | "access";
  readonly address: number;
  /** The bytes that a watchpoint covers, or gdb's code for the kind of instruction at a breakpoint. */
  readonly length: number;
}

export interface Resumption {
  readonly direction: "forward" | "reverse";
  /** Whether to stop after one instruction of `thread`. */
  readonly isStep: boolean;
  readonly thread: number;
  /** gdb takes the other threads to be standing still, so the stop must be one of `thread`. */
  readonly isAlone: boolean;
  readonly marks: readonly Mark[];
  /** Aborted by Ctrl-C, and when the connection drops. */
  readonly signal: AbortSignal;
}

export type Signal = "SIGINT" | "SIGILL" | "SIGTRAP" | "SIGABRT" | "SIGSEGV";

/** Why the target has stopped. gdb prints any `message` first. After `exit` and `termination` it is gone. */
export type Stop = { readonly message?: string } & (
  | { readonly reason: "step" | "breakpoint" | "history-start"; readonly thread: number }
  | { readonly reason: "write" | "read" | "access"; readonly thread: number; readonly address: number }
  | { readonly reason: "signal"; readonly thread: number; readonly signal: Signal }
  | { readonly reason: "exit"; readonly code: number }
  | { readonly reason: "termination"; readonly signal: Signal }
);

/** Text for gdb's console. With a `refusal`, the command also fails. */
export type MonitorReply = string | { readonly refusal: string };

/**
 * What gdb debugs. Registers, and threads with no `id`, are numbered from 0 in the order of their lists. Values are in the
 * target's byte order. It gets one call at a time, and none while it runs. An exception ends the server.
 */
export interface Target {
  /** As `set architecture` takes it. */
  readonly architecture: string;
  readonly features: readonly Feature[];
  readonly canReverse?: boolean;
  /** gdb starts in the first. */
  threads(): readonly Thread[];
  readRegister(thread: number, register: number): Uint8Array;
  /** Returns false if the register cannot take the value. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a target that takes every value needs no return statement
  writeRegister(thread: number, register: number, value: Uint8Array): void | boolean | Promise<void | boolean>;
  /** Returns as many of the bytes as can be read, from the first. */
  readMemory(thread: number, address: number, length: number): Uint8Array;
  /** Returns false if it cannot write them. */
  writeMemory(thread: number, address: number, bytes: Uint8Array): boolean | Promise<boolean>;
  resume(resumption: Resumption): Stop | Promise<Stop>;
  /** Answers gdb's `monitor` command. */
  monitor?(command: string): MonitorReply | Promise<MonitorReply>;
  /**
   * For `run` under `extended-remote`: starts again, stopped before the first instruction. `file` is empty unless gdb
   * names one. Returns false if it cannot run that with these arguments.
   */
  restart?(file: string, args: readonly string[]): boolean | Promise<boolean>;
}
