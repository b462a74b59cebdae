import type { Element } from "@tandemsim/xml";

const MAX_DERIVATIONS = 64;

/** What each kind of element holds, and the element that wraps those, if there is one. */
const MEMBERS: Readonly<Record<string, { list?: string; tags: readonly string[] }>> = {
  device: { list: "peripherals", tags: ["peripheral"] },
  peripheral: { list: "registers", tags: ["register", "cluster"] },
  cluster: { tags: ["register", "cluster"] },
  register: { list: "fields", tags: ["field"] },
  field: { tags: [] },
};

/** A device, peripheral, cluster, register or field, together with all that its `derivedFrom` gives it. */
export class Definition {
  readonly kind: string;
  readonly name: string;

  private readonly own: readonly Definition[];
  private readonly values = new Map<string, Element | undefined>();
  private chain: readonly Definition[] | undefined;
  private merged: readonly Definition[] | undefined;
  private index: Map<string, Definition> | undefined;

  /** `resolving` lists the definitions of the file whose sources are being looked up, from the first. */
  constructor(
    readonly element: Element,
    private readonly parent?: Definition,
    private readonly resolving: Definition[] = [],
  ) {
    this.kind = element.tag.toLowerCase();
    this.name = element.one("name")?.text ?? "";
    if (this.name === "" && parent !== undefined) throw element.error(`this <${element.tag}> has no <name>`);
    const { list, tags } = MEMBERS[this.kind];
    const holders = list === undefined ? [element] : element.all(list);
    this.own = holders.flatMap((each) => each.all(...tags)).map((each) => new Definition(each, this, resolving));
  }

  /** Its own, and then those of its source that it has not defined again. */
  get members(): readonly Definition[] {
    if (this.merged === undefined) {
      const inherited = this.lineage[1]?.members ?? [];
      const names = new Set(this.own.map(({ name }) => name));
      this.merged = [...this.own, ...inherited.filter(({ name }) => !names.has(name))];
    }
    return this.merged;
  }

  /** Itself, its source, the source of that, and so on. */
  get lineage(): readonly Definition[] {
    if (this.chain !== undefined) return this.chain;
    const { resolving, element } = this;
    if (resolving.includes(this)) {
      const names = [...resolving.slice(resolving.indexOf(this)), this].map(({ name }) => name);
      throw element.error(`derivedFrom goes round in a circle: ${names.join(" -> ")}`);
    }
    const path = element.optional("derivedFrom")?.trim();
    resolving.push(this);
    const isTooDeep = resolving.length > MAX_DERIVATIONS;
    const sources = path && !isTooDeep ? this.source(path).lineage : [];
    resolving.pop();
    if (isTooDeep || sources.length > MAX_DERIVATIONS)
      throw element.error(`a chain of derivedFrom may have at most ${MAX_DERIVATIONS} links`);
    this.chain = [this, ...sources];
    return this.chain;
  }

  /** The child element with a tag, of its own or else of a source. An empty one is as good as none. */
  value(tag: string): Element | undefined {
    if (!this.values.has(tag)) {
      const own = this.element.one(tag);
      this.values.set(tag, own?.text ? own : this.lineage[1]?.value(tag));
    }
    return this.values.get(tag);
  }

  required(tag: string): Element {
    const value = this.value(tag);
    if (value === undefined) throw this.element.error(`the ${this.kind} ${this.name} has no <${tag}>`);
    return value;
  }

  /** A path may start in any scope around it. The nearest wins. */
  private source(path: string): Definition {
    const [first, ...rest] = path.split(".");
    for (let scope = this.parent; scope !== undefined; scope = scope.parent) {
      const found = rest.reduce((holder, step) => holder?.member(step), scope.member(first));
      if (found?.kind === this.kind) return found;
    }
    throw this.element.error(`${this.name} is derived from "${path}", and there is no such ${this.kind}`);
  }

  /** An array goes by its name with or without the placeholder. */
  private member(name: string): Definition | undefined {
    this.index ??= new Map([
      ...this.own.map((each) => [each.name.replace(/\[%s\]|%s/, ""), each] as const).reverse(),
      ...this.own.map((each) => [each.name, each] as const).reverse(),
    ]);
    // While its own source is being looked up, it has inherited nothing yet.
    return this.index.get(name) ?? (this.resolving.includes(this) ? undefined : this.lineage[1]?.member(name));
  }
}
