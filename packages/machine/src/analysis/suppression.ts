import type { ElfImage } from "@tandemsim/cpu";
import type { Frame } from "../model/stop-report.ts";

/** Whether a text is a pattern's literal parts in their order, with anything between them. */
function matches([first, ...rest]: readonly string[], text: string): boolean {
  const last = rest.at(-1);
  if (last === undefined || !text.startsWith(first)) return text === first && last === undefined;
  let at = first.length;
  for (const part of rest.slice(0, -1)) {
    at = text.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return text.length - last.length >= at && text.endsWith(last);
}

/** A section of an ELF file that is not loaded, and holds patterns that each end with a zero. */
const SECTION = ".tandemsim.suppress";

/** What a user, or the author of a library in the firmware, has asked not to be told of. */
export class Suppression {
  private readonly patterns: string[][];

  constructor(patterns: readonly string[] = []) {
    this.patterns = patterns.map((pattern) => pattern.split("*"));
  }

  addFrom(cores: readonly { image: ElfImage }[]): void {
    const texts = cores.flatMap(({ image }) =>
      image.symbols.sectionsNamed(SECTION).map((bytes) => Buffer.from(bytes).toString()),
    );
    for (const pattern of new Set(texts.flatMap((text) => text.split("\0"))))
      if (pattern) this.patterns.push(pattern.split("*"));
  }

  get isEmpty(): boolean {
    return this.patterns.length === 0;
  }

  /** A variable is named by its path or any start of that, and a file by any end of its own. */
  covers(variable: string | undefined, frames: readonly Pick<Frame, "function" | "file" | "line">[]): boolean {
    if (this.isEmpty) return false;
    const names = [...(variable ?? "").matchAll(/[.[+]|$/g)].map(({ index }) => variable?.slice(0, index));
    for (const { function: name, file, line } of frames) {
      const ends = [...(file ?? "").matchAll(/^|(?<=[\\/])/g)].map(({ index }) => file?.slice(index));
      names.push(name ?? undefined, ...ends, ...ends.map((end) => end && `${end}:${line}`));
    }
    return names.some((name) => name !== undefined && this.patterns.some((pattern) => matches(pattern, name)));
  }
}
