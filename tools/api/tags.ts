// Puts the marks of experimental exports into declaration files, where an editor shows them.
import ts from "typescript";
import type { Declarations } from "./declarations.ts";
import type { Marks } from "./stability.ts";

/** An editor shows only the last comment before a declaration, so the tag goes into that one. */
function withTag(text: string, statement: ts.Node): string {
  const start = statement.getStart();
  const comments = ts.getLeadingCommentRanges(text, statement.pos) ?? [];
  const comment = comments.filter(({ pos }) => text.startsWith("/**", pos)).at(-1);
  if (comment === undefined) return `${text.slice(0, start)}/** @experimental */\n${text.slice(start)}`;
  return `${text.slice(0, comment.end - "*/".length).trimEnd()}\n * @experimental\n */${text.slice(comment.end)}`;
}

/** The new text of each declaration file that declares an experimental export, by its path. */
export function taggedDeclarations(declarations: Declarations, marks: Marks): Map<string, string> {
  const marked = { stable: new Set<ts.Node>(), experimental: new Set<ts.Node>() };
  for (const entry of declarations.entries) {
    for (const { name, statements } of declarations.exportsOf(entry)) {
      for (const statement of statements) marked[marks[entry.specifier]?.[name] ?? "experimental"].add(statement);
    }
  }
  const texts = new Map<string, string>();
  // From the end of a file, so that each insertion leaves the places of the others as they are.
  for (const statement of [...marked.experimental].sort((a, b) => b.pos - a.pos)) {
    if (marked.stable.has(statement)) continue;
    const { fileName, text } = statement.getSourceFile();
    texts.set(fileName, withTag(texts.get(fileName) ?? text, statement));
  }
  return texts;
}
