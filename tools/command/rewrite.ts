import ts from "typescript";
import { BUNDLED, ENTRIES, folderOf } from "./contents.ts";

/** Text to put between two offsets. It holds no line break, so the source map's lines stay true. */
type Edit = [start: number, end: number, text: string];

/**
 * Replaces what only an ES module can do with calls on `$host`, the launcher's `Host`. `needsOf` gives the ids of the
 * ES modules that must be loaded before a dynamic import of this specifier.
 */
export function rewriteModule(file: string, text: string, needsOf: (specifier: string) => string[]): string {
  const folder = folderOf(file);
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const edits: Edit[] = [];
  const replace = (node: ts.Node, by: string): void => void edits.push([node.getStart(source), node.end, by]);
  const isEntry = (name: string): boolean => Object.hasOwn(ENTRIES, name) && folderOf(ENTRIES[name]) === folder;

  const visit = (node: ts.Node): void => {
    if (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword) {
      replace(node, `$host.meta("${BUNDLED[folder ?? ""]}")`);
    } else if (ts.isStringLiteral(node) && node.text.startsWith("#") && isEntry(node.text.slice(1))) {
      replace(node, `$host.entry("${node.text.slice(1)}")`);
    } else if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
      const [specifier] = node.arguments;
      if (!ts.isStringLiteral(specifier)) replace(node.expression, "$host.import");
      else {
        replace(node.expression, `$host.preload(${JSON.stringify(needsOf(specifier.text))}).then(() => import`);
        edits.push([node.end, node.end, ")"]);
      }
    }
    ts.forEachChild(node, visit);
  };
  visit(source);

  // An entry may await at its top level.
  if (Object.values(ENTRIES).includes(file)) {
    const start = source.statements.findLast(ts.isImportDeclaration)?.end ?? 0;
    edits.push([start, start, "(async () => {"], [text.length, text.length, "})();"]);
  }
  return edits
    .sort(([a], [b]) => b - a)
    .reduce((result, [start, end, by]) => result.slice(0, start) + by + result.slice(end), text);
}
