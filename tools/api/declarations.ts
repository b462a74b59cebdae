// Reads what the libraries export from their built declaration files.
import { dirname } from "node:path";
import ts from "typescript";
import type { Entry } from "../release/workspace.ts";

export interface Export {
  name: string;
  symbol: ts.Symbol;
  /** What declares it, in this package or in the one that it is passed on from. Overloads have a statement each. */
  statements: ts.Node[];
}

/** The statement at the top of its file that holds a declaration. */
function statementOf(node: ts.Node): ts.Node {
  return ts.isSourceFile(node.parent) ? node : statementOf(node.parent);
}

/** Whether a statement is in the package that has this entry. */
export function isOwn(entry: Entry, statement: ts.Node): boolean {
  return statement.getSourceFile().fileName.startsWith(`${dirname(entry.types).replaceAll("\\", "/")}/`);
}

/** A statement's text, without its private members. */
export function print(statement: ts.Node, options: { removeComments: boolean }): string {
  const isPrivate = (member: ts.ClassElement): boolean =>
    !ts.isConstructorDeclaration(member) &&
    (Boolean(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private) || member.name?.getText() === "#private");
  const shown = ts.isClassDeclaration(statement)
    ? ts.factory.updateClassDeclaration(
        statement,
        statement.modifiers,
        statement.name,
        statement.typeParameters,
        statement.heritageClauses,
        statement.members.filter((member) => !isPrivate(member)),
      )
    : statement;
  return ts
    .createPrinter({ ...options, newLine: ts.NewLineKind.LineFeed })
    .printNode(ts.EmitHint.Unspecified, shown, statement.getSourceFile())
    .replace(/^(?:export |declare )+/m, "");
}

export class Declarations {
  private readonly program: ts.Program;
  private readonly checker: ts.TypeChecker;

  constructor(readonly entries: readonly Entry[]) {
    const files = entries.map(({ types }) => types);
    this.program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
    this.checker = this.program.getTypeChecker();
  }

  /** In the order of their names. */
  exportsOf({ types }: Entry): Export[] {
    const source = this.program.getSourceFile(types);
    if (source === undefined) throw new Error(`${types} is missing; build the package first`);
    const module = this.checker.getSymbolAtLocation(source);
    return (module ? this.checker.getExportsOfModule(module) : [])
      .map((symbol) => ({ name: symbol.name, symbol, statements: this.statementsOf(symbol) }))
      .sort((a, b) => a.name.localeCompare(b.name, "en"));
  }

  /** The other statements of the workspace that a statement names. */
  mentionedBy(statement: ts.Node): ts.Node[] {
    const mentioned = new Set<ts.Node>();
    const visit = (node: ts.Node): void => {
      if (ts.isIdentifier(node)) {
        for (const each of this.statementsOf(this.checker.getSymbolAtLocation(node))) mentioned.add(each);
      }
      ts.forEachChild(node, visit);
    };
    ts.forEachChild(statement, visit);
    mentioned.delete(statement);
    return [...mentioned];
  }

  /** The statements of an entry's own package that its exports are or mention, directly or through others. */
  reachedFrom(entry: Entry): ts.Node[] {
    const own = (statements: ts.Node[]): ts.Node[] => statements.filter((each) => isOwn(entry, each));
    const reached = new Set(this.exportsOf(entry).flatMap(({ statements }) => own(statements)));
    // The set grows while this goes through it.
    for (const statement of reached) for (const each of own(this.mentionedBy(statement))) reached.add(each);
    return [...reached];
  }

  private statementsOf(symbol: ts.Symbol | undefined): ts.Node[] {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
    return (target?.declarations ?? [])
      .filter((node) => !node.getSourceFile().fileName.includes("/node_modules/"))
      .flatMap((node) =>
        ts.isSourceFile(node) && target
          ? this.checker.getExportsOfModule(target).flatMap((each) => this.statementsOf(each))
          : statementOf(node),
      );
  }
}
