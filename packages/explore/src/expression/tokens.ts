export interface Token {
  kind: "number" | "name" | "text" | "symbol" | "end";
  text: string;
  /** Counted from 1. */
  column: number;
}

const PATTERNS: readonly [Token["kind"], RegExp][] = [
  ["number", /(?:\d[\d_]*\.?\d*|\.\d+)(?:e[+-]\d+)?\w*/iy],
  ["symbol", /(?:and|or|not)(?![\p{L}\d_.[])|[<>=!]=|&&|\|\||[-+*/%^(),<>=!≤≥≠×]/iuy],
  ["name", /[\p{L}_](?:[\p{L}\d_]|\.(?=[\p{L}\d_])|\[\d+\])*|`([^`]+)`/uy],
  ["text", /"([^"]*)"|'([^']*)'/y],
];

const SYNONYMS = new Map(
  Object.entries({ "&&": "and", "||": "or", "!": "not", "=": "==", "≤": "<=", "≥": ">=", "≠": "!=", "×": "*" }),
);

function tokenAt(source: string, at: number): { token: Token; length: number } {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const match = pattern.exec(source);
    if (!match) continue;
    const [whole] = match;
    const text = kind === "symbol" ? (SYNONYMS.get(whole) ?? whole.toLowerCase()) : (match[1] ?? match[2] ?? whole);
    return { token: { kind, text, column: at + 1 }, length: whole.length };
  }
  throw new SyntaxError(`unexpected ${JSON.stringify([...source.slice(at, at + 2)][0])} at column ${at + 1}`);
}

/** The last token is the end. Throws SyntaxError. */
export function tokenise(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < source.length; ) {
    if (/\s/.test(source[at])) {
      at++;
      continue;
    }
    const { token, length } = tokenAt(source, at);
    tokens.push(token);
    at += length;
  }
  return [...tokens, { kind: "end", text: "", column: source.length + 1 }];
}
