import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { escapeHtml, textElement } from "./html/escape.ts";
import { sectionHtml } from "./html/section.ts";
import { STYLE } from "./html/style.ts";
import type { Page } from "./page.ts";

/** Returns a whole HTML document, which needs no other file and no network. */
export function renderReport({ title, subtitle, sections }: Page): string {
  const body = sections.map(sectionHtml).join("\n");
  // Users' text is escaped, so only a chart can match.
  const script = body.includes("<figure") ? readFileSync(new URL("../dist/browser.js", import.meta.url), "utf8") : "";
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    "style-src 'unsafe-inline'",
    // For the empty icon, without which a browser asks a server for one.
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<header>${textElement("h1", title)}${textElement("p", subtitle)}</header>
<main>
${body}
</main>
<script>${script}</script>
</body>
</html>
`;
}
