import type { Facts } from "../page.ts";
import { escapeHtml } from "./escape.ts";

export function factsHtml({ facts }: Facts): string {
  const tiles = facts.map(
    ({ label, value }) => `<div><dt>${escapeHtml(label)}</dt><dd>${escapeHtml(value)}</dd></div>`,
  );
  return `<dl>${tiles.join("")}</dl>`;
}
