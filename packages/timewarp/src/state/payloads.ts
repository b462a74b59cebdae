// Copies of payloads. V8 copies an object of an unknown shape ten times as slowly as one that a literal spells out, so each
// shape gets a small function of its own.
import { Copier, sizeOfKey } from "./data.ts";
import { classNameOf } from "./kinds.ts";

const MAX_SHAPES = 1024;

type ShapeCopier = (value: object, copier: Copier, nesting: number) => object;

/** A prototype and a list of keys. The shapes form a tree, in which a child has one more key. */
export class Shape {
  /** The child that was last looked up, which is nearly always the next one too. */
  recent: Shape | undefined = undefined;
  readonly children = new Map<string, Shape>();
  readonly lastKey: string | undefined;
  copier: ShapeCopier | undefined = undefined;

  constructor(
    readonly id: number,
    /** In the run's list of prototypes. */
    readonly classIndex: number,
    readonly keys: readonly string[],
  ) {
    this.lastKey = keys.at(-1);
  }
}

/** The keys enter the source only as JSON strings, and none of them is `__proto__`. */
function compileCopier(prototype: object, keys: readonly string[]): ShapeCopier {
  const names = keys.map((key) => JSON.stringify(key));
  const copied = (name: string): string =>
    `typeof (field = value[${name}]) === "number" ? field : copier.copy(field, nesting)`;
  const source =
    prototype === Object.prototype
      ? `return (value, copier, nesting, field) => ({ ${names.map((name) => `${name}: ${copied(name)}`).join()} });`
      : `function Copy(value, copier, nesting, field) { ${names.map((name) => `this[${name}] = ${copied(name)};`).join("")} }
         Copy.prototype = prototype;
         return (value, copier, nesting) => new Copy(value, copier, nesting);`;
  return new Function("prototype", source)(prototype);
}

/** Keeps the class of an instance, which must be one that every partition can name. */
export class PayloadCopier extends Copier {
  private readonly plain = new Shape(0, 0, []);
  private readonly roots: Map<object, Shape>;
  /** The class of the last instance that has been copied, which is known to be data. */
  private recent: Shape = this.plain;
  private count: number;

  /** The first prototype is that of plain objects. */
  constructor(readonly prototypes: readonly object[]) {
    super();
    this.roots = new Map(prototypes.map((prototype, index) => [prototype, new Shape(index, index, [])]));
    this.count = prototypes.length;
  }

  override copy<T>(value: T, nesting = 0): T {
    const root =
      typeof value === "object" && value !== null && nesting === 0
        ? this.rootOf(Object.getPrototypeOf(value))
        : undefined;
    const copier = root && this.descend(root, value as object)?.copier;
    return copier ? (copier(value as object, this, 1) as T) : super.copy(value, nesting);
  }

  /** Undefined for an object that is used as a dictionary, and once there are too many shapes. */
  shapeOf(value: object): Shape | undefined {
    const prototype = Object.getPrototypeOf(value);
    const root = this.rootOf(prototype) ?? this.roots.get(prototype);
    if (root === undefined)
      throw new TypeError(
        `a payload holds an instance of ${classNameOf(prototype)}, which is not in the model's \`classes\``,
      );
    if (prototype !== Object.prototype) this.recent = root;
    return this.descend(root, value);
  }

  protected override copyFields(value: object, nesting: number): object {
    const shape = this.shapeOf(value);
    if (shape === undefined)
      return Object.setPrototypeOf(this.copyOwnFields(value, nesting), Object.getPrototypeOf(value));
    shape.copier ??= compileCopier(this.prototypes[shape.classIndex], shape.keys);
    return shape.copier(value, this, nesting);
  }

  private rootOf(prototype: object): Shape | undefined {
    if (prototype === Object.prototype) return this.plain;
    return prototype === this.prototypes[this.recent.classIndex] ? this.recent : undefined;
  }

  private descend(root: Shape, value: object): Shape | undefined {
    let shape: Shape | undefined = root;
    for (const key in value) {
      const recent: Shape | undefined = shape.recent;
      shape = recent !== undefined && recent.lastKey === key ? recent : this.childOf(shape, key);
      if (shape === undefined) break;
    }
    return shape;
  }

  private childOf(parent: Shape, key: string): Shape | undefined {
    const { children, classIndex, keys } = parent;
    if (!children.has(key)) {
      // An assignment to a key that the prototype has might call a setter.
      const isOdd = sizeOfKey(key, keys.length) > 0 || key in this.prototypes[classIndex];
      if (isOdd || this.count >= MAX_SHAPES) return undefined;
      children.set(key, new Shape(this.count++, classIndex, [...keys, key]));
    }
    parent.recent = children.get(key);
    return parent.recent;
  }
}
