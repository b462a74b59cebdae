import { type Actor, edgesOf, type Graph } from "../graph/graph.ts";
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

function propertiesOf({ name, time, times = {} }: Actor): string[] {
  const processors = Object.entries(times);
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
  const addPort = (actor: number, type: string, rate: number): string => {
    const port = `p${ports[actor].length}`;
    ports[actor].push(...element("port", { name: port, type, rate }));
    return port;
  };
  const channels = edgesOf(graph).flatMap(({ name, from, to, produce, consume, tokens }) =>
    element("channel", {
      name,
      srcActor: actors[from].name,
      srcPort: addPort(from, "out", produce),
      dstActor: actors[to].name,
      dstPort: addPort(to, "in", consume),
      ...(tokens > 0 && { initialTokens: tokens }),
    }),
  );
  const nodes = actors.flatMap(({ name }, index) => element("actor", { name, type: name }, ports[index]));
  const application = element("applicationGraph", { name }, [
    ...element("sdf", { name, type: name }, [...nodes, ...channels]),
    ...element("sdfProperties", {}, actors.flatMap(propertiesOf)),
  ]);
  const lines = element("sdf3", { type: "sdf", version: "1.0" }, application);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${lines.join("\n")}\n`;
}
