// Readers of the parts of a packet.

/** A packet that is malformed or cannot be carried out. gdb gets an error, and the session goes on. */
export class Refusal extends Error {}

export function numberFrom(text: string | undefined): number {
  const value = /^[0-9a-f]+$/i.test(text ?? "") ? Number.parseInt(text as string, 16) : Number.NaN;
  if (!Number.isSafeInteger(value)) throw new Refusal();
  return value;
}

export function bytesFrom(text: string): Buffer {
  if (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text)) throw new Refusal();
  return Buffer.from(text, "hex");
}

/** Cuts at the first separator, which must be there. */
export function cut(text: string, separator: string): [before: string, after: string] {
  const at = text.indexOf(separator);
  if (at < 0) throw new Refusal();
  return [text.slice(0, at), text.slice(at + 1)];
}

export function rangeFrom(text: string): [start: number, length: number] {
  const [start, length] = cut(text, ",");
  return [numberFrom(start), numberFrom(length)];
}

export function hexOf(data: Uint8Array | string): string {
  return Buffer.from(data).toString("hex");
}
