import { formatNumber } from "../format.ts";
import { firstRows, type Notify } from "../limits.ts";
import type { Table } from "../page.ts";
import { escapeHtml } from "./escape.ts";

/** A number that its author has written out, such as `12.5%`. */
const FIGURE = /^[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?%?$/;

function isFigure(value: string | number): boolean {
  return typeof value === "number" || FIGURE.test(value);
}

export function tableHtml(table: Table, notify: Notify): string {
  const rows = firstRows(table.rows, "rows", notify);
  const isNumeric = table.columns.map((_, column) => rows.some((row) => isFigure(row[column])));
  const line = (tag: string, values: (string | number)[]): string => {
    const cells = values.map((value, column) => {
      const text = typeof value === "number" ? formatNumber(value) : escapeHtml(value);
      return `<${tag}${isNumeric[column] ? ' class="number"' : ""}>${text}</${tag}>`;
    });
    return `<tr>${cells.join("")}</tr>`;
  };
  const head = `<thead>${line("th", table.columns)}</thead>`;
  const body = `<tbody>${rows.map((row) => line("td", row)).join("\n")}</tbody>`;
  return `<div class="scroll" tabindex="0"><table>${head}${body}</table></div>`;
}
