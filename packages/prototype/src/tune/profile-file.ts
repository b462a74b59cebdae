import { checkProfile, type Profile, ProfileError } from "@tandemsim/analyzer";
import { readStart } from "../platform/files.ts";
import { PlatformError } from "../platform/mistake.ts";
import { decodeText } from "../platform/text.ts";

const MAX_FILE_MIB = 16;
/** No platform file has the first of these keys. A profile that is cut short still has it. */
const MARK = /^\s*\{[\s\S]*"(kind"\s*:\s*"profile|requestsPerAccess)"/;

export function readProfile(file: string): Profile | undefined {
  const bytes = readStart(file, MAX_FILE_MIB * 2 ** 20 + 2);
  const text = /\.(elf|bin|hex|ya?ml)$/i.test(file) ? undefined : decodeText(bytes, file);
  if (text === undefined || !MARK.test(text)) return undefined;
  if (bytes.length > MAX_FILE_MIB * 2 ** 20) {
    throw new PlatformError(`${file}: the file is too large; a profile may have at most ${MAX_FILE_MIB} MiB`);
  }
  try {
    const value = JSON.parse(text);
    // A result of `tune` has its profile in it.
    return checkProfile(value.profile ?? value);
  } catch (error) {
    if (!(error instanceof ProfileError || error instanceof SyntaxError)) throw error;
    const cause =
      error instanceof SyntaxError ? `this profile is damaged or cut short (${error.message})` : error.message;
    throw new PlatformError(`${file}: ${cause}`, { cause: error });
  }
}
