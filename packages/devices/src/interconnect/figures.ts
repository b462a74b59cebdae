import type { FigureTable, InterconnectFigures } from "./interconnect-type.ts";

const MAX_VALUES = 100_000;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Promise);
}

function checkedValue(value: unknown, place: string): string | number {
  if (typeof value === "string") return value;
  // JSON has no negative zero, and a result must be the same once it has been stored.
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  throw new TypeError(`${place} must be text or a finite number, not ${String(value)}`);
}

function tableOf(table: unknown, index: number): FigureTable {
  const { title, columns, rows, bars } = isRecord(table) ? table : ({} as Record<string, unknown>);
  const hasColumns = Array.isArray(columns) && columns.length > 0 && columns.every((name) => typeof name === "string");
  if (typeof title !== "string" || !hasColumns || !Array.isArray(rows))
    throw new TypeError(`table ${index} needs a "title", a list of names as "columns", and a list as "rows"`);
  const label = `the table ${JSON.stringify(title)}`;
  if (rows.length * columns.length > MAX_VALUES) throw new TypeError(`${label} has more than ${MAX_VALUES} values`);
  const copies = Array.from(rows, (row, number) => {
    if (!Array.isArray(row) || row.length !== columns.length)
      throw new TypeError(`row ${number} of ${label} must be a list of ${columns.length} values`);
    return Array.from(row, (value, column) => checkedValue(value, `"${columns[column]}" in row ${number} of ${label}`));
  });
  if (bars === undefined) return { title, columns: [...columns], rows: copies };
  const drawn = columns.indexOf(bars as string);
  if (drawn < 0 || copies.some((row) => typeof row[drawn] !== "number" || row[drawn] < 0))
    throw new TypeError(`"bars" of ${label} must name a column of numbers that are not negative`);
  return { title, columns: [...columns], rows: copies, bars: bars as string };
}

/** A copy of what an interconnect has given as its figures, as plain data. Throws TypeError if they are malformed. */
export function copyFigures(given: unknown): Required<InterconnectFigures> {
  if (!isRecord(given)) throw new TypeError('they must be an object, with "facts" or "tables"');
  const { facts = {}, tables = [], ...rest } = given;
  const [stranger] = Object.keys(rest);
  if (stranger !== undefined) throw new TypeError(`they may have "facts" and "tables", and not "${stranger}"`);
  if (!isRecord(facts)) throw new TypeError('"facts" must be an object');
  if (!Array.isArray(tables)) throw new TypeError('"tables" must be a list');
  const entries = Object.entries(facts).map(([label, value]) => [label, checkedValue(value, `the fact "${label}"`)]);
  return { facts: Object.fromEntries(entries), tables: Array.from(tables, tableOf) };
}
