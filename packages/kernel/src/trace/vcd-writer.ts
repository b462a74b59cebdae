import { KernelError } from "../errors.ts";
import type { Simulation } from "../simulation.ts";
import { FileSink, type VcdSink } from "./sinks.ts";

export type TraceValue = boolean | number | bigint;

export interface TraceOptions {
  /** A dotted path. The default is the source's hierarchical name. */
  name?: string;
  /** In bits, or `real`. The default is 1 for a boolean, 32 for a number and 64 for a bigint. */
  width?: number | "real";
}

interface Variable {
  readonly path: readonly string[];
  readonly code: string;
  readonly read: () => TraceValue;
  width: TraceOptions["width"];
  last: TraceValue | undefined;
}

const FLUSH_LENGTH = 1 << 16;
const MAX_WIDTH = 1 << 16;

/** Identifiers are numbers in base 90, in printable characters that cannot start a keyword or a time. */
function codeOf(index: number): string {
  const digit = String.fromCharCode(37 + (index % 90));
  return index < 90 ? digit : codeOf(Math.floor(index / 90)) + digit;
}

/** A name cannot end its declaration or start another. */
function safeName(name: string): string {
  return (
    name
      .replace(/[^!-~]|\$/g, "_")
      .replaceAll("[", "(")
      .replaceAll("]", ")") || "_"
  );
}

/** A value that does not fit its width is shown as unknown, rather than as some other value. */
function bitsOf(value: TraceValue, width: number): string {
  if (typeof value === "number" && !Number.isInteger(value)) return "x";
  if (typeof value === "number" && value >= 0 && value < 2 ** Math.min(width, 53)) return value.toString(2);
  const whole = BigInt(value);
  const fits = whole === BigInt.asUintN(width, whole) || whole === BigInt.asIntN(width, whole);
  return fits ? BigInt.asUintN(width, whole).toString(2) : "x";
}

function changeOf({ code, width }: Variable, value: TraceValue): string {
  if (width === "real") return `r${Number(value)} ${code}\n`;
  return width === 1 ? `${bitsOf(value, 1)}${code}\n` : `b${bitsOf(value, width as number)} ${code}\n`;
}

/**
 * Writes a value change dump as the simulation runs, in constant memory. It records each value as it stands at the end
 * of a time step. It is closed when the simulation stops or fails, or by `close`.
 */
export class VcdWriter {
  private readonly sink: VcdSink;
  private readonly variables: Variable[] = [];
  private readonly names = new Set<string>();
  private buffered = "";
  private lastTime = -1;
  private isClosed = false;
  private readonly observer = (): void => this.sample();
  private readonly closer = (): void => this.close();

  /** Given a file name, the file appears when the writer is closed, whole. */
  constructor(
    private readonly simulation: Simulation,
    output: string | VcdSink,
  ) {
    this.sink = typeof output === "string" ? new FileSink(output) : output;
    simulation.scheduler.stepObservers.push(this.observer);
    simulation.endObservers.add(this.closer);
  }

  /** Adds a signal, a port, or a function that gives a value. All must be added before the first time step ends. */
  trace(
    source: { read(): TraceValue; readonly fullName: string } | (() => TraceValue),
    options: TraceOptions = {},
  ): void {
    const { name = typeof source === "function" ? undefined : source.fullName, width } = options;
    if (name === undefined) throw new KernelError("a traced function needs a name");
    if (this.lastTime >= 0 || this.isClosed) throw new KernelError(`${name} cannot be traced: the dump has begun`);
    if (width !== undefined && width !== "real" && !(Number.isInteger(width) && width >= 1 && width <= MAX_WIDTH)) {
      throw new KernelError(`${name}: the width must be "real" or from 1 to ${MAX_WIDTH}, not ${width}`);
    }
    const path = name.split(".").map(safeName);
    if (this.names.has(path.join("."))) throw new KernelError(`${name} is traced twice`);
    this.names.add(path.join("."));
    const read = typeof source === "function" ? source : (): TraceValue => source.read();
    this.variables.push({ path, code: codeOf(this.variables.length), read, width, last: undefined });
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    const { now, scheduler, endObservers } = this.simulation;
    scheduler.stepObservers.splice(scheduler.stepObservers.indexOf(this.observer), 1);
    endObservers.delete(this.closer);
    try {
      this.sample();
    } finally {
      if (this.lastTime >= 0 && this.lastTime < now) this.buffered += `#${now}\n`;
      this.flush();
      this.sink.close?.();
    }
  }

  private sample(): void {
    const isFirst = this.lastTime < 0;
    let changes = "";
    for (const variable of this.variables) {
      const value = variable.read();
      if (!isFirst && Object.is(value, variable.last)) continue;
      const kind = typeof value;
      if (kind !== "boolean" && kind !== "number" && kind !== "bigint") {
        throw new KernelError(`${variable.path.join(".")} cannot be traced: it is not a boolean, number or bigint`);
      }
      variable.width ??= kind === "boolean" ? 1 : kind === "number" ? 32 : 64;
      variable.last = value;
      changes += changeOf(variable, value);
    }
    if (!isFirst && changes === "") return;
    const { now } = this.simulation;
    this.buffered += isFirst ? `${this.header()}#${now}\n$dumpvars\n${changes}$end\n` : `#${now}\n${changes}`;
    this.lastTime = now;
    if (this.buffered.length >= FLUSH_LENGTH) this.flush();
  }

  /** It has no date, so that equal runs give equal files. */
  private header(): string {
    const lines = ["$version Tandemsim $end", `$timescale ${this.simulation.formatTime(1)} $end`];
    const scopeOf = ({ path }: Variable): string => path.slice(0, -1).join("\0");
    const sorted = this.variables.toSorted((a, b) => Number(scopeOf(a) > scopeOf(b)) - Number(scopeOf(a) < scopeOf(b)));
    const open: string[] = [];
    const enter = (scope: readonly string[]): void => {
      for (; open.some((name, depth) => name !== scope[depth]); open.pop()) lines.push("$upscope $end");
      for (const name of scope.slice(open.length)) {
        lines.push(`$scope module ${name} $end`);
        open.push(name);
      }
    };
    for (const { path, code, width } of sorted) {
      enter(["simulation", ...path.slice(0, -1)]);
      lines.push(`$var ${width === "real" ? "real 64" : `wire ${width}`} ${code} ${path.at(-1)} $end`);
    }
    enter([]);
    return `${lines.join("\n")}\n$enddefinitions $end\n`;
  }

  private flush(): void {
    const text = this.buffered;
    this.buffered = "";
    if (text !== "") this.sink.write(text);
  }
}
