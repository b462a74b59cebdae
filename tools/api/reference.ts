// A library's API reference, as one page of Markdown.
import ts from "typescript";
import { anchorsFor } from "../release/markdown.ts";
import type { Entry } from "../release/workspace.ts";
import { type Declarations, print } from "./declarations.ts";
import type { Marks, Stability } from "./stability.ts";

interface Item {
  name: string;
  /** Undefined for a type that is mentioned and not exported. */
  mark?: Stability;
  statements: ts.Node[];
}

const LEGEND = `A **stable** export keeps working: it changes incompatibly only after a release that deprecates it. An **experimental** one
may change or go in any minor release, and so may the parts of a stable export that use it.`;

const UNEXPORTED = "Types that are not exported here";

function nameOf(statement: ts.Node): string {
  const declaration = ts.isVariableStatement(statement) ? statement.declarationList.declarations[0] : statement;
  return ts.getNameOfDeclaration(declaration as ts.Declaration)?.getText() ?? "default";
}

export function referencePage(name: string, entries: Entry[], declarations: Declarations, marks: Marks): string {
  const itemsOf = (entry: Entry): Item[] =>
    declarations.exportsOf(entry).map((each) => ({ ...each, mark: marks[entry.specifier]?.[each.name] }));
  const sections = entries.map((entry) => ({ title: `\`${entry.specifier}\``, items: itemsOf(entry) }));

  const exported = new Set(sections.flatMap(({ items }) => items.flatMap(({ statements }) => statements)));
  const others = [...new Set(entries.flatMap((entry) => declarations.reachedFrom(entry)))]
    .filter((statement) => !exported.has(statement))
    .map((statement) => ({ name: nameOf(statement), statements: [statement] }))
    .sort((a, b) => a.name.localeCompare(b.name, "en"));
  if (others.length > 0) sections.push({ title: UNEXPORTED, items: others });

  const items = sections.flatMap((section) => section.items);
  const anchors = anchorsFor(items.map((item) => item.name));
  const linkTo = (item: Item): string => `[\`${item.name}\`](#${anchors[items.indexOf(item)]})`;

  // How each declaration is cited: by a link if it is on this page, and else by the first entry that exports it.
  const citations = new Map<ts.Node, string>();
  const cite = ({ statements, mark }: Item, text: string): void => {
    const citation = mark === "experimental" ? `${text} (experimental)` : text;
    for (const statement of statements) if (!citations.has(statement)) citations.set(statement, citation);
  };
  for (const item of items) cite(item, linkTo(item));
  for (const entry of declarations.entries) {
    for (const item of itemsOf(entry)) cite(item, `\`${item.name}\` of \`${entry.specifier}\``);
  }

  const describe = ({ name, mark, statements }: Item): string[] => {
    const mentioned = statements.flatMap((each) => declarations.mentionedBy(each));
    const uses = new Set(mentioned.flatMap((each) => (statements.includes(each) ? [] : (citations.get(each) ?? []))));
    const declaredAs = statements.length > 0 ? nameOf(statements[0]) : name;
    const notes = [
      mark && `**${mark === "stable" ? "Stable" : "Experimental"}.**`,
      declaredAs !== name && `Another name for \`${declaredAs}\`.`,
      uses.size > 0 && `Uses ${[...uses].join(", ")}.`,
    ];
    const code = statements.map((each) => print(each, { removeComments: false })).join("\n");
    return [`### ${name}`, notes.filter(Boolean).join(" "), code && `\`\`\`\`ts\n${code}\n\`\`\`\``];
  };
  const index = (all: Item[], mark: Stability): string => {
    const links = all.filter((item) => item.mark === mark).map(linkTo);
    return links.length > 0 ? `The ${mark} exports: ${links.join(", ")}.` : "";
  };
  const blocks = sections.flatMap((section) => [
    `## ${section.title}`,
    index(section.items, "stable"),
    index(section.items, "experimental"),
    ...section.items.flatMap(describe),
  ]);
  return `${[`# The API of ${name}`, LEGEND, ...blocks].filter(Boolean).join("\n\n")}\n`;
}
