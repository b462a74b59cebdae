import { createRequire } from "node:module";
import { Element, errorAt, type Source } from "./element.ts";

const MAX_MEBIBYTES = 64;
const MAX_DEPTH = 32;
/** The parser takes hundreds of bytes for each, however short its text is. */
const MAX_TAGS = 3_000_000;
const MAX_ATTRIBUTES = 6_000_000;
/** The parser gathers a tag one character at a time, at some 30 bytes for each. */
const MAX_TAG_LENGTH = 2 ** 20;

/** A comment, character data, a processing instruction, or a document type up to any declarations of its own. */
const ASIDE = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|<!DOCTYPE[^>[]*[>[]?/;
const TAG = `<(?:"[^"]*"|'[^']*'|[^<>"']+){0,${MAX_TAG_LENGTH}}>?`;
/** An aside, a tag, or text from its first character that is not white space. */
const PIECE = new RegExp(`(${ASIDE.source})|(${TAG})|[^<\\s][^<]*`, "gis");
/** Stands for any text between tags, which is an error outside the root. */
const TEXT = "x";
const ATTRIBUTES = ":@";

/** As the parser gives it: its children under its tag, its attributes, and its place under a symbol. */
type Node = Record<string | symbol, unknown>;

/** A byte-order mark decides, then the zero bytes of a first ASCII letter, and then the declaration. */
function encodingOf(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return "UTF-32";
  if ((a === 0xff && b === 0xfe) || b === 0) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || a === 0) return "utf-16be";
  const start = String.fromCharCode(...bytes.subarray(0, 256));
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']/i.exec(start)?.[1];
  // A declaration that could be read one byte at a time is not in a wide encoding, whatever it says.
  return declared === undefined || /^(utf|ucs|unicode)/i.test(declared) ? "utf-8" : declared;
}

function decodeBytes(bytes: Uint8Array, source: Source): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding).decode(bytes);
  } catch (cause) {
    throw source.error(`${source.file}:1: the encoding ${encoding} cannot be read; save it as UTF-8`, { cause });
  }
}

function decodeXml(input: Uint8Array | string, source: Source): string {
  const text = typeof input === "string" ? input : decodeBytes(input, source);
  if (text.includes("\0")) throw errorAt(source, 1, "this is a binary file, and not XML");
  // DOS tools end a file with Ctrl-Z.
  return text.slice(text.startsWith("\ufeff") ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
}

/** Gives the index of the line in which an offset lies. */
function rowsOf(text: string): (offset: number) => number {
  const ends: number[] = [];
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) ends.push(at);
  return (offset) => {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle] < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}

function hasMoreThan(most: number, character: string, text: string): boolean {
  let at = -1;
  for (let count = 0; count <= most; count++) {
    at = text.indexOf(character, at + 1);
    if (at < 0) return false;
  }
  return true;
}

function countLineEnds(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = from; at < to; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x0a || (code === 0x0d && text.charCodeAt(at + 1) !== 0x0a)) count++;
  }
  return count;
}

/**
 * Leaves only the tags, one to a line, so that the parser never sees a document type, a comment or a long text.
 * `lines` has the line of the file on which each of them starts, and `texts` the text that follows each tag.
 */
function tagsOf(whole: string, source: Source): { text: string; lines: number[]; texts: string[] } {
  const pieces: string[] = [];
  const lines: number[] = [];
  const texts: string[] = [];
  let [line, counted, tags, lastTag] = [1, 0, 0, -1];
  for (const { 0: piece, 1: aside, 2: tag, index } of whole.matchAll(PIECE)) {
    line += countLineEnds(whole, counted, index);
    counted = index;
    if (aside?.endsWith(">") === false) {
      const cause = /^<!D/i.test(aside)
        ? "a document type's own declarations, such as entities, are not read; remove the <!DOCTYPE>"
        : `the XML is malformed: this ${/^<(\?|!--|!\[)/.exec(aside)?.[0]} is never closed`;
      throw errorAt(source, line, cause);
    }
    // Character data is literal, so its ampersands are escaped like those of the text around it.
    const text = aside === undefined ? piece : /^<!\[/.test(aside) ? aside.slice(9, -3).replaceAll("&", "&amp;") : "";
    if (tag === undefined && lastTag >= 0) texts[lastTag] += text;
    if (aside !== undefined || (tag === undefined && pieces.at(-1) === TEXT)) continue;
    if (tag?.length > MAX_TAG_LENGTH)
      throw errorAt(source, line, `a tag may have at most ${MAX_TAG_LENGTH} characters`);
    pieces.push(tag?.replace(/[\r\n]+/g, " ") ?? TEXT);
    lines.push(line);
    texts.push("");
    // What follows an end tag or an empty element belongs to the parent.
    if (tag !== undefined) lastTag = tag.startsWith("</") || tag.endsWith("/>") ? -1 : texts.length - 1;
    // The caller refuses the file, so the rest need not be read.
    if (tag !== undefined && ++tags > MAX_TAGS) break;
  }
  return { text: pieces.join("\n"), lines, texts };
}

/** Gives an element that holds the file's root. Nothing that the file refers to is opened. */
export function parseXml(input: Uint8Array | string, source: Source): Element {
  const { file, kind } = source;
  if (input.length > MAX_MEBIBYTES * 2 ** 20) {
    throw source.error(`${file}: the file is too large; ${kind} may have at most ${MAX_MEBIBYTES} MiB`);
  }
  const { text, lines, texts } = tagsOf(decodeXml(input, source), source);
  if (!text.startsWith("<")) throw errorAt(source, 1, text ? "this is not XML" : "the file is empty");
  if (hasMoreThan(MAX_TAGS, "<", text) || hasMoreThan(MAX_ATTRIBUTES, "=", text))
    throw source.error(`${file}: ${kind} may have at most ${MAX_TAGS} tags and ${MAX_ATTRIBUTES} attributes`);

  const rowAt = rowsOf(text);
  // Its CommonJS build is one file, and loads in a seventh of the time that its ES modules take.
  const require = createRequire(import.meta.url);
  const { XMLParser, XMLValidator }: typeof import("fast-xml-parser") = require("fast-xml-parser");
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    const { msg, line } = verdict.err;
    // That is how it lists the elements that are still open at the end.
    if (!msg.startsWith("Invalid '["))
      throw errorAt(source, lines[line - 1], `the XML is malformed: ${msg.slice(0, 200)}`);
    throw errorAt(source, lines[rowAt(text.length)], "the XML is malformed: it ends with elements still open");
  }
  const parser = new XMLParser({
    preserveOrder: true,
    captureMetaData: true,
    ignoreAttributes: false,
    attributeNamePrefix: "@",
    removeNSPrefix: true,
    parseTagValue: false,
    processEntities: false,
    maxNestedTags: MAX_DEPTH,
  });
  const place = XMLParser.getMetaDataSymbol() as symbol;
  const elementsOf = (nodes: readonly Node[]): Element[] =>
    nodes.flatMap((node) => {
      const tag = Object.keys(node).find((key) => key !== ATTRIBUTES) as string;
      if (tag === "#text") return [];
      const given = Object.entries((node[ATTRIBUTES] ?? {}) as Record<string, string>);
      const attributes = new Map(given.map(([name, value]) => [name.slice(1).toLowerCase(), value]));
      const { startIndex } = node[place] as { startIndex: number };
      const row = rowAt(startIndex);
      return new Element(tag, attributes, elementsOf(node[tag] as Node[]), texts[row], source, lines[row]);
    });
  try {
    return new Element("file", new Map(), elementsOf(parser.parse(text)), "", source, 1);
  } catch (error) {
    const { message } = error as Error;
    const cause = message.includes("nested") ? `elements may nest at most ${MAX_DEPTH} deep` : message;
    throw source.error(`${file}: the XML cannot be read: ${cause}`, { cause: error });
  }
}
