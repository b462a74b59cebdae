import ts from "typescript";
import type { Entry } from "../release/workspace.ts";
import { type Declarations, isOwn, print } from "./declarations.ts";

/**
 * What an entry exports, and every type of its own package that those mention. It is sorted by name and has no comments
 * or private members, so that only a change which a user's compiler could see shows.
 */
export function libraryRecord(declarations: Declarations, entry: Entry): string {
  const list = declarations.exportsOf(entry).map(({ name, symbol, statements }) => {
    const [declaration] = symbol.declarations ?? [];
    const specifier = declaration && ts.isExportSpecifier(declaration) ? declaration : undefined;
    const kind = specifier && ts.isTypeOnlyExportDeclaration(specifier) ? "type " : "";
    const original = specifier?.propertyName ? `${specifier.propertyName.text} as ` : "";
    const isPassedOn = !statements.some((each) => isOwn(entry, each));
    const from = isPassedOn ? ` from ${specifier?.parent.parent.moduleSpecifier?.getText()}` : "";
    return `export ${kind}{ ${original}${name} }${from};`;
  });
  const texts = declarations.reachedFrom(entry).map((each) => print(each, { removeComments: true }));
  return `${[list.sort().join("\n"), ...texts.sort()].join("\n\n")}\n`;
}
