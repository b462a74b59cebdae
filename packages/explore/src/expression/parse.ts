// Turns an expression into closures. Its text never reaches the JavaScript engine.
import type { Study, Value } from "../study.ts";
import { BINARY, COMPARISONS, FUNCTIONS_OF_MANY, FUNCTIONS_OF_ONE } from "./operators.ts";
import { type Token, tokenise } from "./tokens.ts";

export type Scope = (name: string) => Value | null | undefined;

export interface Expression {
  readonly source: string;
  readonly names: ReadonlySet<string>;
  /** Whether it is a comparison, or joins some. */
  readonly isCondition: boolean;
  /** NaN if something that it needs is missing, or is no number. */
  evaluate(scope: Scope): number;
}

interface Term {
  value(scope: Scope): number | string;
  isCondition?: boolean;
}

/** It also bounds the depth of recursion. */
const MAX_TOKENS = 1000;
const FUNCTION_NAMES = [...FUNCTIONS_OF_MANY.keys(), ...FUNCTIONS_OF_ONE.keys(), "distinct"];

class Parser {
  readonly names = new Set<string>();
  private at = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly readNumber: Study["readNumber"],
  ) {}

  whole(): Term {
    const term = this.disjunction();
    if (this.tokens[this.at].kind !== "end") throw this.unexpected("an operator");
    return term;
  }

  numeric({ value }: Term): (scope: Scope) => number {
    return (scope) => this.toNumber(value(scope));
  }

  private toNumber(value: number | string): number {
    return typeof value === "number" ? value : (this.readNumber?.(value) ?? Number.NaN);
  }

  private take(...symbols: string[]): string | undefined {
    const { kind, text } = this.tokens[this.at];
    if (kind !== "symbol" || !symbols.includes(text)) return undefined;
    this.at++;
    return text;
  }

  private unexpected(wanted: string): SyntaxError {
    const { kind, text, column } = this.tokens[this.at];
    return new SyntaxError(
      `expected ${wanted} ${kind === "end" ? "at the end" : `at column ${column}, not "${text}"`}`,
    );
  }

  private join(symbol: string, left: Term, right: Term): Term {
    const [operate, a, b] = [BINARY[symbol], this.numeric(left), this.numeric(right)];
    return { value: (scope) => operate(a(scope), b(scope)), isCondition: symbol === "and" || symbol === "or" };
  }

  private series(symbols: string[], operand: () => Term): Term {
    let term = operand();
    for (let symbol = this.take(...symbols); symbol; symbol = this.take(...symbols)) {
      term = this.join(symbol, term, operand());
    }
    return term;
  }

  private disjunction(): Term {
    return this.series(["or"], () => this.series(["and"], () => this.negation()));
  }

  private negation(): Term {
    if (!this.take("not")) return this.comparison();
    const operand = this.numeric(this.negation());
    return { value: (scope) => 1 - Math.abs(Math.sign(operand(scope))), isCondition: true };
  }

  /** `a < b < c` means `a < b and b < c`, as it does on paper. */
  private comparison(): Term {
    let left = this.sum();
    let chain: Term | undefined;
    for (let symbol = this.take(...COMPARISONS.keys()); symbol; symbol = this.take(...COMPARISONS.keys())) {
      const right = this.sum();
      const link = this.compare(symbol, left, right);
      chain = chain ? this.join("and", chain, link) : link;
      left = right;
    }
    return chain ?? left;
  }

  private compare(symbol: string, left: Term, right: Term): Term {
    const holds = COMPARISONS.get(symbol) as (left: number, right: number) => number;
    const value = (scope: Scope): number => {
      const [a, b] = [left.value(scope), right.value(scope)];
      const result = holds(this.toNumber(a), this.toNumber(b));
      const hasWord = Number.isNaN(result) && !Number.isNaN(a) && !Number.isNaN(b);
      return hasWord && (symbol === "==" || symbol === "!=") ? Number((a === b) === (symbol === "==")) : result;
    };
    return { value, isCondition: true };
  }

  private sum(): Term {
    return this.series(["+", "-"], () => this.series(["*", "/", "%"], () => this.signed()));
  }

  private signed(): Term {
    const sign = this.take("-", "+");
    if (sign) return this.join(sign, { value: () => 0 }, this.signed());
    const base = this.primary();
    return this.take("^") ? this.join("^", base, this.signed()) : base;
  }

  private primary(): Term {
    if (this.take("(")) return this.closed(this.disjunction());
    const { kind, text, column } = this.tokens[this.at];
    if (kind === "symbol" || kind === "end") throw this.unexpected("a number or a name");
    this.at++;
    if (kind === "text") return { value: () => text };
    if (kind === "name") return this.take("(") ? this.call(text) : this.variable(text);
    if (/^[\d._]+m$/.test(text))
      throw new SyntaxError(`"${text}" at column ${column} is ambiguous: write its whole unit, as in ${text}W`);
    const plain = Number(text.replaceAll("_", ""));
    const number = Number.isNaN(plain) ? this.readNumber?.(text) : plain;
    if (number === undefined) throw new SyntaxError(`"${text}" at column ${column} is not a number`);
    return { value: () => number };
  }

  private closed<T>(inside: T): T {
    if (!this.take(")")) throw this.unexpected('")"');
    return inside;
  }

  private variable(name: string): Term {
    if (name === "true" || name === "false") return { value: () => Number(name === "true") };
    this.names.add(name);
    const value = (scope: Scope): number | string => {
      const found = scope(name) ?? Number.NaN;
      return typeof found === "boolean" ? Number(found) : found;
    };
    return { value };
  }

  private call(name: string): Term {
    if (!FUNCTION_NAMES.includes(name)) {
      throw new SyntaxError(`there is no function "${name}"; there are ${FUNCTION_NAMES.join(", ")}`);
    }
    const terms = [this.disjunction()];
    while (this.take(",")) terms.push(this.disjunction());
    this.closed(terms);
    if (FUNCTIONS_OF_ONE.has(name) && terms.length > 1) throw new SyntaxError(`${name} takes one argument`);
    const apply: ((...values: number[]) => number) | undefined =
      FUNCTIONS_OF_ONE.get(name) ?? FUNCTIONS_OF_MANY.get(name);
    if (!apply) return { value: (scope) => countDistinct(terms.map(({ value }) => value(scope))) };
    const operands = terms.map((term) => this.numeric(term));
    return { value: (scope) => apply(...operands.map((operand) => operand(scope))) };
  }
}

function countDistinct(values: (number | string)[]): number {
  return values.includes(Number.NaN) ? Number.NaN : new Set(values).size;
}

/** Throws SyntaxError. */
export function parseExpression(source: string, readNumber?: Study["readNumber"]): Expression {
  const tokens = tokenise(source);
  if (tokens.length > MAX_TOKENS) throw new SyntaxError(`it has more than ${MAX_TOKENS} parts`);
  const parser = new Parser(tokens, readNumber);
  const term = parser.whole();
  return { source, names: parser.names, isCondition: term.isCondition ?? false, evaluate: parser.numeric(term) };
}
