// Data in a form that `v8.serialize` carries whole, with the classes of its objects and the references between them.
import { classNameOf, copyTypedArray, Kind, kindOf, type TypedArray } from "./kinds.ts";
import { type Contents, fill, Snapshot } from "./snapshot.ts";

const NONE = -1;
const PROTOTYPES = [Object.prototype, Array.prototype, undefined, Map.prototype, Set.prototype];
const MAKERS = [() => ({}), () => [], undefined, () => new Map(), () => new Set()];

/** A reference in the contents is a list of one index. `original` and `classIndex` are indexes in the `Landmarks`, or -1. */
type Part = [kind: Kind, original: number, classIndex: number, contents: Contents];
/** The first part is the root. */
export type Image = Part[];

/** What both sides of a transfer have, in the same order. */
export interface Landmarks {
  readonly prototypes: readonly object[];
  /** Objects that are filled in place on the other side, where all others are made anew. */
  readonly originals?: readonly object[];
}

/** Throws TypeError for an instance of a class that the other side could not find. */
export function imageOf(root: object, { prototypes, originals = [] }: Landmarks): Image {
  const { objects, contents } = new Snapshot().take(root);
  const indexes = new Map(objects.map((object, index) => [object, index]));
  const places = new Map(originals.map((object, index) => [object, index]));
  const refer = (item: unknown): unknown => (typeof item === "object" && item !== null ? [indexes.get(item)] : item);
  return objects.map((object, index): Part => {
    const [kind, own, original] = [kindOf(object), contents[index], places.get(object) ?? NONE];
    if (!Array.isArray(own)) return [kind, original, NONE, own];
    const prototype = Object.getPrototypeOf(object);
    const isKnown = original !== NONE || prototype === PROTOTYPES[kind];
    const classIndex = isKnown ? NONE : prototypes.indexOf(prototype);
    if (isKnown || classIndex !== NONE) return [kind, original, classIndex, own.map(refer)];
    throw new TypeError(`it holds an instance of ${classNameOf(prototype)}, which is not in the model's \`classes\``);
  });
}

/** Returns the root. */
export function rebuild(image: Image, { prototypes, originals = [] }: Landmarks): object {
  const objects = image.map(([kind, original, classIndex, contents]): object => {
    if (original !== NONE) {
      if (original < originals.length && kindOf(originals[original]) === kind) return originals[original];
      throw new TypeError("its first state differs from one thread to another");
    }
    if (kind === Kind.Fields && classIndex !== NONE) return Object.create(prototypes[classIndex]);
    // A typed array comes out of `deserialize` as a view of its input.
    const object = MAKERS[kind]?.() ?? copyTypedArray(contents as TypedArray);
    return classIndex === NONE ? object : Object.setPrototypeOf(object, prototypes[classIndex]);
  });
  const resolve = (item: unknown): unknown => (Array.isArray(item) ? objects[item[0]] : item);
  for (const [index, [, , , contents]] of image.entries())
    fill(objects[index], Array.isArray(contents) ? contents.map(resolve) : contents);
  return objects[0];
}

/** Those of the classes that have instances among some objects. */
export function prototypesOf(objects: readonly object[]): object[] {
  const all = objects.filter((object) => !ArrayBuffer.isView(object)).map(Object.getPrototypeOf);
  return [...new Set(all)].filter((prototype) => !PROTOTYPES.includes(prototype));
}
