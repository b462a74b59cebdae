import type { Value } from "../study.ts";

/** Without it, Excel reads UTF-8 in the local code page. */
const BYTE_ORDER_MARK = "\ufeff";
/** A spreadsheet may take text for a formula if it starts so, or has a part that does after a separator of its own. */
const FORMULA = /(^|[;\t\r\n])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])/g;

function cell(value: Value | null | undefined): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = value.replace(FORMULA, "$1'");
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The lines of a CSV file, as RFC 4180 has them. Text that could be taken for a formula gets an apostrophe. */
export function* csvLines(
  columns: readonly string[],
  rows: Iterable<readonly (Value | null | undefined)[]>,
): Generator<string> {
  yield `${BYTE_ORDER_MARK}${columns.map(cell).join(",")}\r\n`;
  for (const row of rows) yield `${row.map(cell).join(",")}\r\n`;
}
