import type { Job } from "../job.ts";

/** A job as the queue holds it. */
export interface Payload extends Pick<Job, "input" | "seconds"> {
  /** Hashes, by name. */
  files: Record<string, string>;
}

export function payloadOf({ input, seconds, files }: Job): Payload {
  const hashes = [...(files?.entries ?? [])].map(([name, { hash }]) => [name, hash]);
  return { input, seconds, files: Object.fromEntries(hashes) };
}
