// What a run looks for on its console, and what it types there, as plain data that can be sent and saved.

/** Text to type, once all that is expected before it has appeared. A string goes as UTF-8. */
export interface Send {
  readonly send: string | Uint8Array;
}

/** A text, or the parts of a regular expression. */
export type Sought = string | { readonly source: string; readonly flags: string };

export interface Dialogue {
  /** The run stops once all have appeared, in this order, unless something is typed after the last. */
  readonly expect: readonly Sought[];
  /** The run stops at the first of these. */
  readonly failOn: readonly Sought[];
  /** Each is typed once `after` of the expected texts have appeared. */
  readonly sends?: readonly { readonly after: number; readonly bytes: Uint8Array }[];
}

function soughtOf(text: string | RegExp): Sought {
  return typeof text === "string" ? text : { source: text.source, flags: text.flags };
}

export function dialogueOf(steps: readonly (string | RegExp | Send)[], failOn: readonly (string | RegExp)[]): Dialogue {
  const expect: Sought[] = [];
  const sends: { after: number; bytes: Uint8Array }[] = [];
  for (const step of steps) {
    if (typeof step === "string" || step instanceof RegExp) expect.push(soughtOf(step));
    else sends.push({ after: expect.length, bytes: new Uint8Array(Buffer.from(step.send)) });
  }
  return { expect, failOn: failOn.map(soughtOf), ...(sends.length > 0 && { sends }) };
}

/** The same pattern for searching a stream: it starts at `lastIndex`, and `^` and `$` match at each line. */
export function forSearching({ source, flags }: Exclude<Sought, string>): RegExp {
  return new RegExp(source, `${flags.replace(/[gmy]/g, "")}gm`);
}

/** As a result names it. */
export function nameOf(sought: Sought): string {
  return typeof sought === "string" ? sought : `/${sought.source}/${sought.flags}`;
}
