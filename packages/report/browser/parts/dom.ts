import { colour } from "./theme.ts";

/** Strings become text nodes, so users' text is never parsed. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

export function swatch(index: number, shape: string = ""): HTMLElement {
  const node = element("span", `swatch ${shape}`);
  node.style.color = colour(index);
  return node;
}
