// The keys `svd` and `overrides` of a platform file or a board file.
import { COUNT, Mistake, missingFile, type Path, parseQuantity, resolvePath, showPath } from "@tandemsim/model-file";
import type { SourceDocument } from "@tandemsim/model-file/yaml";
import type { CoreSpec } from "./platform.ts";

/** `path` leads to the entry. The XML reader is loaded only if that names a file. Throws Mistake or PlatformError. */
export async function readChip(
  { svd, overrides }: { svd?: string; overrides?: Record<string, string> },
  path: Path,
  document: SourceDocument,
  folder: string,
): Promise<Pick<CoreSpec, "svd" | "overrides">> {
  const values = Object.entries(document.respelt([...path, "overrides"], overrides)).map(([name, text]) => {
    if (/^[a-z_].*\./i.test(text)) return [name, text];
    const parsed = parseQuantity(text, COUNT);
    if ("value" in parsed) return [name, parsed.value];
    const at = [...path, "overrides", name];
    throw new Mistake(at, `${showPath(at)} must be a number, or the full name of a field to follow, not "${text}"`);
  });
  const result = overrides && { overrides: Object.fromEntries(values) };
  if (svd === undefined) return { ...result };
  const file = resolvePath(folder, svd);
  const cause = missingFile("SVD", svd, file);
  if (cause) throw new Mistake([...path, "svd"], cause);
  return { ...result, svd: (await import("../svd/read.ts")).readSvd(file) };
}
