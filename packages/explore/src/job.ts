import type { FileSet } from "./hashes.ts";
import type { Outcome } from "./study.ts";

/** One evaluation, in a form that can go to another process or another host. */
export interface Job {
  /** A hash of all that decides its outcome, such as `hashOf` gives. */
  key: string;
  /** Anything that JSON can hold. */
  input: unknown;
  files?: FileSet;
  /** How long it may take, on the wall clock. */
  seconds?: number;
  /** What it is made from, for a store to record beside its outcome. The key must change when these do. */
  components?: readonly { readonly name: string; readonly version?: string }[];
}

/** A job as the queue holds it. */
export interface Payload extends Pick<Job, "input" | "seconds"> {
  /** Hashes, by name. */
  files: Record<string, string>;
}

export function payloadOf({ input, seconds, files }: Job): Payload {
  const hashes = [...(files?.entries ?? [])].map(([name, { hash }]) => [name, hash]);
  return { input, seconds, files: Object.fromEntries(hashes) };
}

export interface Workplace {
  /** Where the job's files are, under their names in the set. It is for reading only. */
  folder: string;
  /** A folder for this process alone, which goes when the process ends, however it does. */
  scratch: string;
}

/** The default export of the module that a pool or a worker is given. What it throws is the point's failure. */
export type Evaluator<Input = unknown> = (input: Input, workplace: Workplace) => Outcome | Promise<Outcome>;

export interface Runner {
  /** How many jobs to give it at once, so that it never idles. */
  readonly capacity: number;
  /** Rejects only if no job can be run any more. */
  run(job: Job): Promise<Outcome>;
  close(): Promise<void>;
}
