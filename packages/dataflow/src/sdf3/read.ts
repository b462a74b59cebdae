import { parse } from "node:path";
import { type Element, parseXml } from "@tandemsim/xml";
import { DataflowError, type Path } from "../errors.ts";
import { type Actor, type Channel, edgesOf, type Graph } from "../graph/graph.ts";

export interface Sdf3File {
  graph: Graph;
  /** The line of the value at a `DataflowError`'s path in the graph, or of the nearest thing that holds it. */
  lineOf(path: Path | undefined): number | undefined;
}

/** A default processor of this type stands for an actor's `time` alone. */
export const ANY_TYPE = "default";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Cyclo-static files list phases, as in `2,2` or `2*2`. Phases that are all alike are one. */
function singlePhaseOf(element: Element, attribute: string): number {
  const text = element.required(attribute);
  const phases = text.split(",").map((phase) => phase.replace(/^\s*[1-9]\d*\s*\*/, "").trim());
  if (!phases.every((phase) => NUMBER.test(phase))) throw element.error(`the ${attribute} "${text}" is not a number`);
  if (phases.every((phase) => Number(phase) === Number(phases[0]))) return Number(phases[0]);
  throw element.error(`the ${attribute} "${text}" has several phases; only single-phase graphs can be read`);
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

  lineOf(path: Path): number | undefined {
    return this.lines.get(JSON.stringify(path)) ?? (path.length > 0 ? this.lineOf(path.slice(0, -1)) : undefined);
  }

  read(body: Element, properties: Element | undefined): Omit<Graph, "name"> {
    this.note([], body);
    const elements = byName(body.all("actor"), "actors");
    const timings = byName(properties?.all("actorProperties") ?? [], "sets of properties for", "actor");
    for (const [name, element] of timings) if (!elements.has(name)) throw element.error(`there is no actor "${name}"`);
    const actors = [...elements].map(([name, element], index) => {
      this.note(["actors", index], element);
      this.ports.set(name, byName(element.all("port"), `ports of "${name}" called`));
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

  private note(path: Path, { line }: Element): void {
    this.lines.set(JSON.stringify(path), line);
  }

  private timesOf(processors: readonly Element[], path: Path): Omit<Actor, "name"> {
    const defaults = processors.filter((each) => !/^(false|0|no)$/i.test(each.optional("default") ?? "false"));
    const usual = processors.length === 1 ? processors[0] : defaults.at(-1);
    const found: Omit<Actor, "name"> = {};
    const times: [string, number][] = [];
    for (const processor of processors) {
      const type = processor.optional("type") ?? ANY_TYPE;
      const element = processor.one("executionTime");
      if (element === undefined) throw processor.error(`the processor "${type}" has no <executionTime>`);
      const time = singlePhaseOf(element, "time");
      if (processor === usual) {
        found.time = time;
        this.note([...path, "time"], element);
        if (type === ANY_TYPE) continue;
      }
      times.push([type, time]);
      this.note([...path, "times", type], element);
    }
    return times.length === 0 ? found : { ...found, times: Object.fromEntries(times) };
  }

  /** Its `size` is the size of a token to some tools and nothing to others, but never a capacity. */
  private channelOf(element: Element, path: Path): Channel {
    this.note(path, element);
    const [from, produce] = this.endOf(element, "src", [...path, "produce"]);
    const [to, consume] = this.endOf(element, "dst", [...path, "consume"]);
    return { name: element.optional("name") ?? `${from}-${to}`, from, to, produce, consume, tokens: tokensOf(element) };
  }

  private endOf(channel: Element, end: "src" | "dst", path: Path): [actor: string, rate: number] {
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
    return [actor, singlePhaseOf(port, "rate")];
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
  const reader = new GraphReader();
  const graph = {
    name: application.optional("name") ?? body.optional("name") ?? parse(file).name,
    ...reader.read(body, application.one("sdfProperties", "csdfProperties")),
  };
  const lineOf: Sdf3File["lineOf"] = (path) => path && reader.lineOf(path);
  try {
    edgesOf(graph);
  } catch (error) {
    throw error instanceof DataflowError ? errorAt(lineOf(error.path) ?? body.line, error.message) : error;
  }
  return { graph, lineOf };
}
