const PREDEFINED = new Map(Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }));

/** The file that is being read, for messages. */
export interface Source {
  readonly file: string;
  /** What it holds, with its article: "a graph". */
  readonly kind: string;
  /** Makes the error that the caller's own users expect. */
  error(message: string, options?: ErrorOptions): Error;
}

export function errorAt(source: Source, line: number, cause: string): Error {
  return source.error(`${source.file}:${line}: ${cause}`);
}

/** An XML element. The names of its attributes and children match in any letter case. */
export class Element {
  constructor(
    readonly tag: string,
    private readonly attributes: ReadonlyMap<string, string>,
    private readonly children: readonly Element[],
    private readonly content: string,
    private readonly source: Source,
    readonly line: number,
  ) {}

  error(cause: string): Error {
    return errorAt(this.source, this.line, cause);
  }

  /** Its text up to its first child or its end, without the white space around that. */
  get text(): string {
    return this.decoded(this.tag, this.content).trim();
  }

  all(...tags: string[]): Element[] {
    const wanted = tags.map((tag) => tag.toLowerCase());
    return this.children.filter(({ tag }) => wanted.includes(tag.toLowerCase()));
  }

  /** Refuses a second. */
  one(...tags: string[]): Element | undefined {
    const [first, second] = this.all(...tags);
    if (second) throw second.error(`there can be only one <${tags[0]}> in <${this.tag}>`);
    return first;
  }

  /** An empty attribute is as good as none. */
  optional(name: string): string | undefined {
    return this.decoded(name, this.attributes.get(name.toLowerCase()) ?? "") || undefined;
  }

  required(name: string): string {
    const text = this.optional(name);
    if (text === undefined) throw this.error(`<${this.tag}> needs the attribute "${name}"`);
    return text;
  }

  private decoded(name: string, text: string): string {
    if (text.includes("\ufffd")) {
      throw this.error(`the ${name} "${text}" is not in the file's encoding; declare that, or save it as UTF-8`);
    }
    return text.replace(/&(#?\w+);/g, (_, reference: string) => this.characterOf(reference));
  }

  private characterOf(reference: string): string {
    const code = /^#(\d+|x[\da-f]+)$/i.test(reference) ? Number(`0${reference.slice(1)}`) : Number.NaN;
    const character = code <= 0x10ffff ? String.fromCodePoint(code) : PREDEFINED.get(reference);
    if (character === undefined)
      throw this.error(`entities such as &${reference}; are not read; write the text itself`);
    return character;
  }
}
