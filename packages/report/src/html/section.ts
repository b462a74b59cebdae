import type { ChartData } from "../chart-data.ts";
import type { Notify } from "../limits.ts";
import { packGantt } from "../pack/gantt.ts";
import { packLanes } from "../pack/lanes.ts";
import { packLines } from "../pack/lines.ts";
import { packBars, packScatter } from "../pack/rows.ts";
import type { Facts, Section } from "../page.ts";
import { escapeHtml, jsonElement, textElement } from "./escape.ts";
import { flameHtml } from "./flame.ts";
import { graphHtml } from "./graph.ts";
import { tableHtml } from "./table.ts";

const NO_DATA = textElement("p", "No data.", "empty");

export function sectionHtml(section: Section): string {
  const notices: string[] = [];
  const body = bodyHtml(section, (notice) => notices.push(notice));
  const head = textElement("h2", section.heading) + textElement("p", section.note);
  const foot = textElement("p", notices.join(" "), "notice");
  return `<section class="${section.kind}">${head}${body}${foot}</section>`;
}

function bodyHtml(section: Section, notify: Notify): string {
  switch (section.kind) {
    case "facts":
      return factsHtml(section);
    case "table":
      return tableHtml(section, notify);
    case "lines":
      return figureHtml(packLines(section, notify));
    case "scatter":
      return figureHtml(packScatter(section, notify));
    case "bars":
      return figureHtml(packBars(section, notify));
    case "lanes":
      return figureHtml(packLanes(section, notify));
    case "gantt":
      return figureHtml(packGantt(section, notify));
    case "graph":
      return graphHtml(section, notify) ?? NO_DATA;
    case "flame":
      return flameHtml(section, notify) ?? NO_DATA;
    default:
      throw new TypeError(`unknown kind of section: ${(section as Section).kind}`);
  }
}

function figureHtml(data: ChartData | undefined): string {
  if (!data) return NO_DATA;
  return `<figure aria-busy="true">${jsonElement(data)}<noscript>This chart needs JavaScript.</noscript></figure>`;
}

function factsHtml({ facts }: Facts): string {
  const tiles = facts.map(
    ({ label, value }) => `<div><dt>${escapeHtml(label)}</dt><dd>${escapeHtml(value)}</dd></div>`,
  );
  return `<dl>${tiles.join("")}</dl>`;
}
