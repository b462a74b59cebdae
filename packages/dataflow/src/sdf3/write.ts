import { type Actor, checkGraph, type Graph, repeated, timesOf, typesOf } from "../graph/graph.ts";
import { ANY_TYPE } from "./read.ts";

/** A reader would drop white space at either end, and take the replacement character for a wrong encoding. */
const SPECIAL = /[<>&"\t\n\r\ufffd]|^\s|\s$/g;

function element(tag: string, attributes: Record<string, string | number>, children: readonly string[] = []): string[] {
  const pairs = Object.entries(attributes).map(
    ([name, value]) => ` ${name}="${String(value).replace(SPECIAL, (character) => `&#${character.charCodeAt(0)};`)}"`,
  );
  const start = `<${tag}${pairs.join("")}`;
  return children.length === 0 ? [`${start}/>`] : [`${start}>`, ...children.map((line) => `  ${line}`), `</${tag}>`];
}

function propertiesOf(actor: Actor, phases: number): string[] {
  const textOf = (type?: string): string | undefined => {
    const times = timesOf(actor, type);
    return times && repeated(times, phases).join();
  };
  const { name } = actor;
  const time = textOf();
  const processors = typesOf(actor).map((type) => [type, textOf(type) as string]);
  let usual = processors.findIndex(([type, each]) => each === time && type !== ANY_TYPE);
  if (usual < 0 && time !== undefined) usual = processors.push([ANY_TYPE, time]) - 1;
  const lines = processors.flatMap(([type, each], index) =>
    element(
      "processor",
      { type, ...(index === usual && { default: "true" }) },
      element("executionTime", { time: each }),
    ),
  );
  return lines.length === 0 ? [] : element("actorProperties", { actor: name }, lines);
}

/** Gives SDF3's XML, to be saved as UTF-8. Throws `DataflowError`. */
export function writeSdf3(graph: Graph): string {
  const { name, actors } = graph;
  const ports = actors.map((): string[] => []);
  const addPort = (actor: number, type: string, rate: string): string => {
    const port = `p${ports[actor].length}`;
    ports[actor].push(...element("port", { name: port, type, rate }));
    return port;
  };
  const { edges, phases } = checkGraph(graph);
  const kind = phases.some((count) => count > 1) ? "csdf" : "sdf";
  const channels = edges.flatMap(({ name, from, to, produce, consume, tokens }) =>
    element("channel", {
      name,
      srcActor: actors[from].name,
      srcPort: addPort(from, "out", produce.phases.join()),
      dstActor: actors[to].name,
      dstPort: addPort(to, "in", consume.phases.join()),
      ...(tokens > 0 && { initialTokens: tokens }),
    }),
  );
  const nodes = actors.flatMap(({ name }, index) => element("actor", { name, type: name }, ports[index]));
  const application = element("applicationGraph", { name }, [
    ...element(kind, { name, type: name }, [...nodes, ...channels]),
    ...element(
      `${kind}Properties`,
      {},
      actors.flatMap((actor, index) => propertiesOf(actor, phases[index])),
    ),
  ]);
  const lines = element("sdf3", { type: kind, version: "1.0" }, application);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${lines.join("\n")}\n`;
}
