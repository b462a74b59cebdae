// A README links to pages of the checkout, which its package does not hold. This copies them in, and redirects the links.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { localLinksIn, rewriteLinks } from "./markdown.ts";

const isPage = (file: string): boolean => file.endsWith(".md");

/** The files that a page links to. All paths are from the top of the checkout. */
function linkedFiles(root: string, page: string): string[] {
  if (!isPage(page)) return [];
  return localLinksIn(readFileSync(join(root, page), "utf8"))
    .map(({ path }) => (path === "" ? page : posix.join(posix.dirname(page), path)))
    .filter((file) => {
      if (!existsSync(join(root, file))) throw new Error(`${page}: a link leads to ${file}, which does not exist`);
      return statSync(join(root, file)).isFile();
    });
}

/** A library holds what its README links to. */
export function pagesOfLibrary(root: string, folder: string): Set<string> {
  const readme = `${folder}/README.md`;
  return new Set([readme, ...linkedFiles(root, readme)]);
}

/** The command holds the manual, the pages of the examples, and all that can be reached from those. */
export function pagesOfCommand(root: string, folder: string): Set<string> {
  const under = (top: string): string[] =>
    readdirSync(join(root, top), { recursive: true, encoding: "utf8" })
      .filter((file) => isPage(file) && !file.includes("node_modules"))
      .map((file) => `${top}/${file.replaceAll("\\", "/")}`);
  const files = new Set([`${folder}/README.md`, ...under("docs"), ...under("examples")]);
  // The set grows while this goes through it.
  for (const file of files) for (const each of linkedFiles(root, file)) files.add(each);
  return files;
}

/**
 * Copies files of the checkout into `destination`, which is a copy of the package in `folder`. The package's own keep their
 * place, and the others go under `dist`. A link to anything else becomes plain text.
 */
export function shipPages(root: string, folder: string, files: ReadonlySet<string>, destination: string): void {
  const placeOf = (file: string): string =>
    file.startsWith(`${folder}/`) ? file.slice(folder.length + 1) : `dist/${file}`;
  for (const file of files) {
    const place = placeOf(file);
    const copy = join(destination, place);
    if (!isPage(file)) {
      cpSync(join(root, file), copy);
      continue;
    }
    const text = rewriteLinks(readFileSync(join(root, file), "utf8"), ({ path, anchor }) => {
      if (path === "") return anchor;
      const target = posix.join(posix.dirname(file), path);
      return files.has(target) ? posix.relative(posix.dirname(place), placeOf(target)) + anchor : undefined;
    });
    mkdirSync(join(copy, ".."), { recursive: true });
    writeFileSync(copy, text);
  }
}
