import { parse } from "node:path";
import { type Element, parseXml } from "@tandemsim/xml";
import { DataflowError, type Path } from "../errors.ts";
import { type Actor, type Channel, checkGraph, type Graph, MAX_PHASES } from "../graph/graph.ts";
import { type Phased, rating, timing } from "../graph/phased.ts";
import { isUniform } from "../graph/rates.ts";

export interface Sdf3File {
  graph: Graph;
  /** The line of the value at a `DataflowError`'s path in the graph, or of the nearest thing that holds it. */
  lineOf(path: Path | undefined): number | undefined;
}

/** A default processor of this type stands for an actor's `time` alone. */
export const ANY_TYPE = "default";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Cyclo-static files list phases, as in `1,0` or `0,18*32`. */
function parsePhases(element: Element, attribute: string, most: number): number[] {
  const text = element.required(attribute);
  const phases: number[] = [];
  for (const item of text.split(",")) {
    const [, count = "1", value] = /^\s*(?:([1-9]\d*)\s*\*)?(.*)$/s.exec(item) as RegExpExecArray;
    if (!NUMBER.test(value.trim())) throw element.error(`the ${attribute} "${text.slice(0, 80)}" is not a number`);
    if (phases.length + Number(count) > most)
      throw element.error(`the graph has more than ${MAX_PHASES} phases, which is the limit`);
    for (let left = Number(count); left > 0; left--) phases.push(Number(value));
  }
  return phases;
}

function tokensOf(channel: Element): number {
  const text = channel.optional("initialTokens") ?? "0";
  if (!NUMBER.test(text)) throw channel.error(`initialTokens "${text}" is not a number`);
  return Number(text);
}

function byName(elements: readonly Element[], kind: string, attribute = "name"): Map<string, Element> {
  const found = new Map<string, Element>();
  for (const element of elements) {
    const name = element.required(attribute);
    const first = found.get(name);
    if (first) throw element.error(`there are two ${kind} "${name}"; the other is on line ${first.line}`);
    found.set(name, element);
  }
  return found;
}

class GraphReader {
  private readonly lines = new Map<string, number>();
  /** By actor and name. */
  private readonly ports = new Map<string, Map<string, Element>>();
  /** The channel at each port that has one. */
  private readonly joined = new Map<Element, Element>();
  private readonly lists = new Map<Element, number[]>();
  private phases = 0;
  /** Whether any list has phases that differ. If not, each list of an <sdf> graph counts as one phase. */
  private isCycloStatic = false;

  constructor(private readonly isDeclaredCycloStatic: boolean) {}

  lineOf(path: Path): number | undefined {
    return this.lines.get(JSON.stringify(path)) ?? (path.length > 0 ? this.lineOf(path.slice(0, -1)) : undefined);
  }

  read(body: Element, properties: Element | undefined): Omit<Graph, "name"> {
    this.note([], body);
    const elements = byName(body.all("actor"), "actors");
    const timings = byName(properties?.all("actorProperties") ?? [], "sets of properties for", "actor");
    for (const [name, element] of timings) if (!elements.has(name)) throw element.error(`there is no actor "${name}"`);
    for (const [name, element] of elements) this.readLists(name, element, timings.get(name));
    const actors = [...elements].map(([name, element], index) => {
      this.note(["actors", index], element);
      return { name, ...this.timesOf(timings.get(name)?.all("processor") ?? [], ["actors", index]) };
    });
    const channels = body.all("channel").map((element, index) => this.channelOf(element, ["channels", index]));
    for (const [actor, ports] of this.ports) {
      for (const [name, port] of ports) {
        if (!this.joined.has(port)) throw port.error(`the port "${name}" of "${actor}" dangles: no channel joins it`);
      }
    }
    return { actors, channels };
  }

  private readLists(name: string, actor: Element, properties: Element | undefined): void {
    const ports = actor.all("port");
    this.ports.set(name, byName(ports, `ports of "${name}" called`));
    const hasPhases = ports.map((port) => this.readList(port, "rate")).some(({ length }) => length > 1);
    for (const element of properties?.all("processor").flatMap((each) => each.one("executionTime") ?? []) ?? []) {
      const times = this.readList(element, "time");
      if (hasPhases || this.isDeclaredCycloStatic || isUniform(times) || element.required("time").includes("*"))
        continue;
      throw element.error(
        `the time "${element.required("time").slice(0, 80)}" is ambiguous: write a number with no comma, or phases in a <csdf> graph`,
      );
    }
  }

  private readList(element: Element, attribute: string): number[] {
    const phases = parsePhases(element, attribute, MAX_PHASES - this.phases);
    this.phases += phases.length;
    this.isCycloStatic ||= !isUniform(phases);
    this.lists.set(element, phases);
    return phases;
  }

  private valueOf(element: Element): Phased {
    const phases = this.lists.get(element) as number[];
    return (this.isCycloStatic || this.isDeclaredCycloStatic) && phases.length > 1 ? phases : phases[0];
  }

  private note(path: Path, { line }: Element): void {
    this.lines.set(JSON.stringify(path), line);
  }

  private timesOf(processors: readonly Element[], path: Path): Omit<Actor, "name"> {
    const defaults = processors.filter((each) => !/^(false|0|no)$/i.test(each.optional("default") ?? "false"));
    const usual = processors.length === 1 ? processors[0] : defaults.at(-1);
    let usualTime: Phased | undefined;
    const times: [string, Phased][] = [];
    for (const processor of processors) {
      const type = processor.optional("type") ?? ANY_TYPE;
      const element = processor.one("executionTime");
      if (element === undefined) throw processor.error(`the processor "${type}" has no <executionTime>`);
      const time = this.valueOf(element);
      if (processor === usual) {
        usualTime = time;
        this.note([...path, "time"], element);
        if (type === ANY_TYPE) continue;
      }
      times.push([type, time]);
      this.note([...path, "times", type], element);
    }
    return timing(usualTime, Object.fromEntries(times));
  }

  /** Its `size` is the size of a token to some tools and nothing to others, but never a capacity. */
  private channelOf(element: Element, path: Path): Channel {
    this.note(path, element);
    const [from, produce] = this.endOf(element, "src", [...path, "produce"]);
    const [to, consume] = this.endOf(element, "dst", [...path, "consume"]);
    const name = element.optional("name") ?? `${from}-${to}`;
    return { name, from, to, ...rating(produce, consume), tokens: tokensOf(element) };
  }

  private endOf(channel: Element, end: "src" | "dst", path: Path): [actor: string, rate: Phased] {
    const [actor, name] = [channel.required(`${end}Actor`), channel.required(`${end}Port`)];
    const ports = this.ports.get(actor);
    if (ports === undefined) throw channel.error(`the channel dangles: there is no actor "${actor}"`);
    const port = ports.get(name);
    if (port === undefined) throw channel.error(`the channel dangles: "${actor}" has no port "${name}"`);
    const [type, wanted] = [port.required("type"), end === "src" ? "out" : "in"];
    const what = `the port "${name}" of "${actor}"`;
    if (type.toLowerCase() !== wanted) throw channel.error(`${what} has the type "${type}", and must be "${wanted}"`);
    const other = this.joined.get(port);
    if (other) throw channel.error(`${what} already has the channel on line ${other.line}`);
    this.joined.set(port, channel);
    this.note(path, port);
    return [actor, this.valueOf(port)];
  }
}

/** Reads SDF3's XML. `file` is for messages, and names a graph that has no name. Throws `DataflowError`. */
export function readSdf3(input: Uint8Array | string, file = "graph"): Sdf3File {
  const error = (message: string, options?: ErrorOptions): Error => new DataflowError(message, undefined, options);
  const errorAt = (line: number, cause: string): Error => error(`${file}:${line}: ${cause}`);
  const root = parseXml(input, { file, kind: "a graph", error }).one("sdf3");
  if (root === undefined) throw errorAt(1, "this is not an SDF3 file: its root is not <sdf3>");
  const application = root.one("applicationGraph") ?? root;
  const body = application.one("sdf", "csdf");
  if (body === undefined) throw application.error(`<${application.tag}> holds no <sdf> or <csdf> graph`);
  const reader = new GraphReader([body.tag, root.optional("type")].some((kind) => /csdf/i.test(kind ?? "")));
  const graph = {
    name: application.optional("name") ?? body.optional("name") ?? parse(file).name,
    ...reader.read(body, application.one("sdfProperties", "csdfProperties")),
  };
  const lineOf: Sdf3File["lineOf"] = (path) => path && reader.lineOf(path);
  try {
    checkGraph(graph);
  } catch (error) {
    throw error instanceof DataflowError ? errorAt(lineOf(error.path) ?? body.line, error.message) : error;
  }
  return { graph, lineOf };
}
