import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type ParsedNode,
  Parser,
  type Scalar,
  type YAMLError,
  type YAMLMap,
} from "yaml";
import { type Located, stepsOf, valueFrom, withValue } from "./located.ts";
import { type Path, PlatformError } from "./mistake.ts";
import { normalKey } from "./nearest.ts";
import { UNREADABLE } from "./text.ts";

const MAX_NESTING = 32;
const MAX_VALUES = 100_000;
const MAX_EXPANDED_MIB = 16;
const MERGE_KEY = "<<";

/** The parser's own wording is kept, except where a platform's author needs something else. */
const SYNTAX_HINTS: Record<string, string> = {
  TAB_AS_INDENT: "indent with spaces, not tabs",
  BAD_DQ_ESCAPE: "a backslash between double quotes starts an escape; use single quotes or forward slashes",
};

/** Slips, mostly from pasting, that the parser would describe by their consequences. */
const LINE_HINTS: readonly [RegExp, string][] = [
  [/^[^#]*\u00a0/, "this line has a no-break space; replace it with an ordinary space"],
  [/^\s*\*\s*:/, 'put the star in quotes, as "*"'],
  [/^\s*```/, "remove this Markdown code fence"],
  [/^\s*\/[/*]/, "a comment starts with #"],
];

function explain({ code, message, pos: [offset] }: YAMLError, text: string): string {
  const [line] = text.slice(text.slice(0, offset).lastIndexOf("\n") + 1).split("\n", 1);
  return SYNTAX_HINTS[code] ?? LINE_HINTS.find(([pattern]) => pattern.test(line))?.[1] ?? message;
}

/** One YAML or JSON document, which can point at the line and column of any of its values. */
export class SourceDocument {
  private readonly lines = new LineCounter();
  private readonly anchors = new Map<string, Located>();
  private readonly contents: ParsedNode | null;
  private root: Located | undefined;
  private merged = 0;
  /** A value that has been set has an offset below 0, which leads here. */
  private readonly settings: string[] = [];

  constructor(
    text: string,
    private readonly file: string,
  ) {
    // The failsafe schema makes no numbers, so `007` and `1.10` survive. Its check of keys is quadratic, unlike ours.
    const composer = new Composer({ schema: "failsafe", uniqueKeys: false, prettyErrors: false });
    let first: Document.Parsed | undefined;
    for (const document of composer.compose(this.tokens(text))) {
      const [error] = document.errors;
      if (error) throw this.errorAt(error.pos[0], `invalid YAML: ${explain(error, text)}`);
      if (isBlank(document.contents)) continue;
      if (first) throw this.errorAt(document.range[0], "a second YAML document starts here; a file holds only one");
      first = document;
    }
    this.contents = first?.contents ?? null;
  }

  /** A top-level scalar, read without judging the rest. The text is empty if the value is no scalar. */
  peek(key: string): { text: string; offset: number } | undefined {
    if (!isMap(this.contents)) return undefined;
    const pair = this.contents.items.find((item) => isScalar(item.key) && normalKey(item.key.source) === key);
    return pair && { text: isScalar(pair.value) ? pair.value.source : "", offset: (pair.value ?? pair.key).range[0] };
  }

  /** The document as objects, arrays, strings and nulls. */
  value(): unknown {
    return this.located().value;
  }

  /** Replaces or adds one value, as if it had been typed in the file. */
  set(path: string, text: string): void {
    const offset = -this.settings.push(`${path}=${text}`);
    try {
      const steps = stepsOf(path);
      if (steps.length > MAX_NESTING) throw new RangeError(`nested more than ${MAX_NESTING} levels deep`);
      // The version has been checked by now.
      if (normalKey(steps[0]) === "version") throw new RangeError("a file's version cannot be set");
      this.root = withValue(this.located(), steps, text, offset);
    } catch (error) {
      throw error instanceof RangeError ? this.errorAt(offset, error.message) : error;
    }
  }

  /** The entries of the mapping at `path`, under their keys as they were typed. */
  respelt<Value>(path: Path, entries: Readonly<Record<string, Value>> = {}): Record<string, Value> {
    return Object.fromEntries(Object.entries(entries).map(([key, value]) => [this.keyAt([...path, key]).text, value]));
  }

  /** The key at the end of `path`, as it was typed. */
  keyAt(path: Path): { text: string; offset: number } {
    const { key, offset } = this.find(path);
    return key ?? { text: String(path.at(-1)), offset };
  }

  /** An error at the value that `path` leads to, or at the nearest one above it if that value is missing. */
  error(path: Path, message: string): PlatformError {
    return this.errorAt(this.find(path).offset, message);
  }

  /** The line of the value that `path` leads to, counted from 1. */
  lineOf(path: Path): number {
    return this.lines.linePos(this.find(path).offset).line;
  }

  errorAt(offset: number, message: string): PlatformError {
    if (offset < 0) return new PlatformError(`${this.file}: with ${this.settings[-offset - 1]}: ${message}`);
    const { line, col } = this.lines.linePos(offset);
    return new PlatformError(`${this.file}:${line}:${col}: ${message}`);
  }

  /** Feeds the parser piece by piece, to stop at deep nesting before anything recurses into it. */
  private *tokens(text: string): Generator<CST.Token> {
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      // The stack also holds the document and the scalar being read.
      if (parser.stack.length > MAX_NESTING + 2) {
        throw this.errorAt(parser.offset, `nested more than ${MAX_NESTING} levels deep`);
      }
    }
    yield* parser.end();
  }

  private located(): Located {
    this.root ??= this.contents ? this.convert(this.contents) : { value: null, offset: 0, weight: 1 };
    return this.root;
  }

  private find(path: Path): Located {
    let node = this.located();
    for (const step of path) {
      const child = node.children?.get(typeof step === "string" ? normalKey(step) : step);
      if (!child) break;
      node = child;
    }
    return node;
  }

  private convert(node: ParsedNode): Located {
    const offset = node.range[0];
    if (isAlias(node)) {
      // An anchor is known only once its value is complete, which rules out cycles.
      const target = this.anchors.get(node.source);
      if (!target) throw this.errorAt(offset, `the alias *${node.source} has no complete anchor before it`);
      return target;
    }
    if (node.tag?.startsWith("!")) throw this.errorAt(offset, `the tag ${node.tag} is not supported`);

    let result: Located;
    if (isScalar(node)) {
      result = { value: isBlank(node) ? null : this.text(node), offset, weight: 1, characters: node.source.length };
    } else {
      const children: Map<PropertyKey, Located> = isSeq(node)
        ? new Map(node.items.map((item, index) => [index, this.convert(item)]))
        : this.entries(node);
      const weight = [...children.values()].reduce((sum, child) => sum + child.weight, 1);
      if (weight > MAX_VALUES) throw this.errorAt(offset, `more than ${MAX_VALUES} values once aliases are expanded`);
      let characters = 0;
      for (const child of children.values()) characters += (child.characters ?? 0) + (child.key?.text.length ?? 0);
      if (characters > MAX_EXPANDED_MIB * 2 ** 20)
        throw this.errorAt(offset, `more than ${MAX_EXPANDED_MIB} MiB of text once aliases are expanded`);
      result = { value: valueFrom(children, isSeq(node)), offset, weight, characters, children };
    }
    if (node.anchor) this.anchors.set(node.anchor, result);
    return result;
  }

  private entries(map: YAMLMap.Parsed): Map<PropertyKey, Located> {
    const entries = new Map<PropertyKey, Located>();
    for (const pair of map.items) {
      const offset = pair.key?.range[0] ?? map.range[0];
      if (!isScalar(pair.key)) throw this.errorAt(offset, "a key must be a plain word");
      const key = { text: this.text(pair.key), offset };
      const earlier = entries.get(normalKey(key.text))?.key;
      if (earlier) {
        const { line } = this.lines.linePos(earlier.offset);
        throw this.errorAt(offset, `duplicate key "${key.text}"; it is already set on line ${line}`);
      }
      const child = pair.value ? this.convert(pair.value) : { value: null, offset, weight: 1 };
      entries.set(normalKey(key.text), { ...child, key });
    }

    const merge = entries.get(MERGE_KEY);
    if (!merge) return entries;
    entries.delete(MERGE_KEY);
    for (const source of Array.isArray(merge.value) ? (merge.children?.values() ?? []) : [merge]) {
      if (!source.children || Array.isArray(source.value)) {
        throw this.errorAt(merge.key?.offset ?? merge.offset, `${MERGE_KEY} takes a mapping or a list of mappings`);
      }
      this.countMerged(source);
      for (const [name, child] of source.children) if (!entries.has(name)) entries.set(name, child);
    }
    return entries;
  }

  /** A merge copies entries where an alias only points at them, so the copies have a budget of their own. */
  private countMerged(source: Located): void {
    this.merged += source.weight;
    if (this.merged > MAX_VALUES)
      throw this.errorAt(source.offset, `more than ${MAX_VALUES} values once aliases are expanded`);
  }

  private text(scalar: Scalar.Parsed): string {
    if (!scalar.source.includes(UNREADABLE)) return scalar.source;
    throw this.errorAt(scalar.range[0], `"${scalar.source}" is not valid UTF-8; save the file as UTF-8`);
  }
}

/** Nothing was typed. An empty string in quotes is a value. */
function isBlank(node: ParsedNode | null): boolean {
  return node === null || (isScalar(node) && node.type === "PLAIN" && node.source === "");
}
