import { dirname } from "node:path";
import ts from "typescript";

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** The statement at the top of its file that holds a declaration. */
function statementOf(node: ts.Node): ts.Node {
  return ts.isSourceFile(node.parent) ? node : statementOf(node.parent);
}

function print(statement: ts.Node): string {
  return printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/^(export )?(declare )?/, "")
    .replace(/^ +(private (?!constructor)|#private).*\n/gm, "");
}

/**
 * What a package exports, and every type of its own that those mention, from its declaration files. It is sorted by
 * name and has no comments or private members, so that only a change which a user's compiler could see shows.
 */
export function libraryRecord(entry: string): string {
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(entry);
  if (source === undefined) throw new Error(`${entry} is missing; build the package first`);

  const ownStatements = (symbol: ts.Symbol | undefined): ts.Node[] => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return (target?.declarations ?? [])
      .filter((node) => node.getSourceFile().fileName.startsWith(`${dirname(source.fileName)}/`))
      .flatMap((node) =>
        ts.isSourceFile(node) && target ? checker.getExportsOfModule(target).flatMap(ownStatements) : statementOf(node),
      );
  };

  const module = checker.getSymbolAtLocation(source);
  const exported = module ? checker.getExportsOfModule(module) : [];
  const reached = new Set(exported.flatMap(ownStatements));
  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node)) for (const each of ownStatements(checker.getSymbolAtLocation(node))) reached.add(each);
    ts.forEachChild(node, visit);
  };
  // The set grows while this goes through it.
  for (const statement of reached) visit(statement);

  const list = exported.map((symbol) => {
    const [declaration] = symbol.declarations ?? [];
    const specifier = declaration && ts.isExportSpecifier(declaration) ? declaration : undefined;
    const kind = specifier && ts.isTypeOnlyExportDeclaration(specifier) ? "type " : "";
    const original = specifier?.propertyName ? `${specifier.propertyName.text} as ` : "";
    const from = ownStatements(symbol).length > 0 ? "" : ` from ${specifier?.parent.parent.moduleSpecifier?.getText()}`;
    return `export ${kind}{ ${original}${symbol.name} }${from};`;
  });
  return `${[list.sort().join("\n"), ...[...reached].map(print).sort()].join("\n\n")}\n`;
}
