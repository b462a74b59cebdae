import { parse } from "node:path";
import { DataflowError, rating, readSdf3, timing } from "@tandemsim/dataflow";
import { decodeText, type Path, PlatformError, readStart } from "@tandemsim/model-file";
import { checkShape, openModelFile, type SourceDocument } from "@tandemsim/model-file/yaml";
import type { GraphModel } from "./model.ts";
import { type GraphEntry, graphFile } from "./schema.ts";

export type LocatedGraph = Pick<GraphModel, "graph" | "errorAt">;

export const ANY_FILE = "a dataflow graph or system";

const MAX_XML_MIB = 64;
const SNIFFED_BYTES = 1024;

export function isXml(file: string): boolean {
  return /\.xml$/i.test(file) || /^\s*<(?!<)/.test(decodeText(readStart(file, SNIFFED_BYTES, ANY_FILE), file) ?? "");
}

export function xmlGraph(file: string): LocatedGraph {
  const bytes = readStart(file, MAX_XML_MIB * 2 ** 20 + 1, ANY_FILE);
  if (bytes.length > MAX_XML_MIB * 2 ** 20) {
    throw new PlatformError(`${file}: the file is too large; a graph in XML may have at most ${MAX_XML_MIB} MiB`);
  }
  try {
    const { graph, lineOf } = readSdf3(bytes, file);
    const errorAt = (path: Path, message: string): Error => {
      const line = lineOf(path as (string | number)[]);
      return new PlatformError(`${file}${line ? `:${line}` : ""}: ${message}`);
    };
    return { graph, errorAt };
  } catch (error) {
    throw error instanceof DataflowError ? new PlatformError(error.message, { cause: error }) : error;
  }
}

/** The graph that stands at `path` in a document. */
export function inlineGraph(document: SourceDocument, path: Path, name: string, entry: GraphEntry): LocatedGraph {
  const actors = entry.actors.map(({ name, time, times }, index) => {
    return { name, ...timing(time, document.respelt([...path, "actors", index, "times"], times)) };
  });
  const channels = (entry.channels ?? []).map(({ produce, consume, ...rest }) => ({
    ...rest,
    ...rating(produce, consume),
  }));
  return {
    graph: { name, actors, channels },
    errorAt: (rest, message) => document.error([...path, ...rest], message),
  };
}

export function yamlGraph(file: string, document = openModelFile(file, "a dataflow graph")): LocatedGraph {
  const entry = checkShape(document, graphFile);
  return inlineGraph(document, [], entry.name ?? parse(file).name, entry);
}
