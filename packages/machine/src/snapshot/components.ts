// Which components a snapshot was saved with. Another version may take its state, so a difference is told and not refused.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { moduleFiles } from "@tandemsim/model-file";
import { type ComponentRecord, showOrigin, type UsedModule } from "../platform/components.ts";

export interface SavedComponentRecord extends Omit<ComponentRecord, "kind"> {
  /** Any text, since a later release may know more kinds. */
  readonly kind: string;
  /** Of its code, with all that it imports, wherever that lies. */
  readonly hash: string;
}

const MAX_USERS_SHOWN = 3;

function hashOf(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex").slice(0, 16);
}

export function recordModules(modules: readonly UsedModule[]): Promise<SavedComponentRecord[]> {
  return Promise.all(
    modules.map(async ({ path, record }) => {
      const code = (await moduleFiles(path)).filter((file) => basename(file) !== "package.json");
      const hashes = code.map((file) => hashOf(readFileSync(file)));
      return { ...record, hash: hashOf(hashes.sort().join()) };
    }),
  );
}

/** Undefined for the same code under the same version. A file that has only been moved is the same component. */
function changeOf(then: SavedComponentRecord, now: SavedComponentRecord): string | undefined {
  const [before, after] = [then, now].map(showOrigin);
  const isSameRelease = then.version === now.version && (then.version === undefined || then.name === now.name);
  if (isSameRelease && then.hash === now.hash) return undefined;
  if (before !== after) return `was saved with ${before}, and goes on with ${after}`;
  return `was saved with ${before}, whose code has been changed since`;
}

/** A sentence for each component that differs. A snapshot from before components were recorded has none to compare. */
export function changedComponents(
  saved: readonly SavedComponentRecord[],
  present: readonly SavedComponentRecord[],
): string[] {
  return saved.flatMap((then) =>
    present.flatMap((now) => {
      const earlierUsers = new Set(then.usedBy);
      const users = now.kind === then.kind ? now.usedBy.filter((user) => earlierUsers.has(user)) : [];
      const change = users.length > 0 ? changeOf(then, now) : undefined;
      if (change === undefined) return [];
      const more = users.length > MAX_USERS_SHOWN ? ` and ${users.length - MAX_USERS_SHOWN} more` : "";
      const subject = now.kind === "core" || now.kind === "device" ? now.kind : `the ${now.kind} of`;
      return `${subject} ${users.slice(0, MAX_USERS_SHOWN).join(", ")}${more}: the snapshot ${change}`;
    }),
  );
}
