// The little that the tools need to know of Markdown: a page's inline links and its anchors.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FENCED_CODE = /^(`{3,})[\s\S]*?^\1/gm;

/** Fenced code is matched too, so that what looks like a link in it is passed over. */
const CODE_OR_LINK = new RegExp(`${FENCED_CODE.source}|(!?)\\[((?:[^\\[\\]]|\\[[^\\]]*\\])*)\\]\\(([^)\\s]+)\\)`, "gm");

export interface Link {
  label: string;
  /** From the page's folder. It is empty for a link within the page. */
  path: string;
  /** With its `#`, or empty. */
  anchor: string;
}

/** Gives each link that is no URL the target that `retarget` returns. For undefined, only the link's label stays. */
export function rewriteLinks(text: string, retarget: (link: Link) => string | undefined): string {
  return text.replace(CODE_OR_LINK, (whole, fence, bang, label, target: string) => {
    if (fence !== undefined || /^\w+:/.test(target)) return whole;
    const [path] = target.split("#");
    const changed = retarget({ label, path, anchor: target.slice(path.length) });
    return changed === undefined ? label : `${bang}[${label}](${changed})`;
  });
}

export function localLinksIn(text: string): Link[] {
  const links: Link[] = [];
  rewriteLinks(text, (link) => void links.push(link));
  return links;
}

/** The anchor of each of a page's headings, as GitHub makes them. */
export function anchorsFor(headings: string[]): string[] {
  const counts = new Map<string, number>();
  return headings.map((heading) => {
    const anchor = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    const earlier = counts.get(anchor) ?? 0;
    counts.set(anchor, earlier + 1);
    return earlier === 0 ? anchor : `${anchor}-${earlier}`;
  });
}

function anchorsIn(file: string): string[] {
  const prose = readFileSync(file, "utf8").replace(FENCED_CODE, "");
  return anchorsFor(prose.match(/(?<=^#+ ).+$/gm) ?? []);
}

/** The links in a file that lead to no file, or to no heading in it. */
export function brokenLinksIn(file: string): string[] {
  const anchors = new Map<string, string[]>();
  return localLinksIn(readFileSync(file, "utf8")).flatMap(({ path, anchor }) => {
    const target = path === "" ? file : join(dirname(file), path);
    if (!existsSync(target)) return path + anchor;
    if (anchor === "") return [];
    if (!anchors.has(target)) anchors.set(target, anchorsIn(target));
    return anchors.get(target)?.includes(anchor.slice(1)) ? [] : path + anchor;
  });
}
