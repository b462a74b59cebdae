import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { inTemporaryFolder } from "../../../../tools/testing/temporary-folder.ts";

export function objdump(bytes, flags) {
  return inTemporaryFolder((folder) => {
    const file = join(folder, "code");
    writeFileSync(file, bytes);
    return execFileSync("arm-none-eabi-objdump", ["-z", ...flags, file], { encoding: "utf8", maxBuffer: 1 << 28 });
  });
}

/** The instructions of a listing. Data has a directive in place of a mnemonic, or no tab before its characters. */
export function instructionsIn(listing) {
  const lines = listing.matchAll(/^ *([0-9a-f]+):\t([0-9a-f]{8}|[0-9a-f]{4})(?: ([0-9a-f]{4}))? +\t(?!\.)(.*)$/gm);
  return [...lines].map(([, address, first, second, rest]) => ({
    address: Number.parseInt(address, 16),
    word: Number.parseInt((second ?? "") + first, 16),
    isThumb: first.length === 4,
    size: (first.length + (second?.length ?? 0)) / 2,
    text: rest.replace(/\s*@ .*/, ""),
  }));
}
