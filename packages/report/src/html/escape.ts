export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An element that holds plain text, or nothing if there is no text. */
export function textElement(tag: string, text: string | undefined, className?: string): string {
  return text ? `<${tag}${className ? ` class="${className}"` : ""}>${escapeHtml(text)}</${tag}>` : "";
}

/** Without a `<`, nothing in the data can end its script element or open a comment. */
export function jsonElement(data: unknown): string {
  return `<script type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>`;
}
