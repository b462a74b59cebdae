const ESCAPES: Readonly<Record<string, string>> = { r: "\r", n: "\n", t: "\t", "\\": "\\" };

/** The bytes of a text with the escapes `\r`, `\n`, `\t`, `\\` and `\xNN`. Throws RangeError for any other. */
export function parseEscapes(text: string): Uint8Array {
  const parts = text.split(/(\\x[0-9a-fA-F]{2}|\\.?)/su).map((part, index) => {
    if (index % 2 === 0) return Buffer.from(part);
    if (/^\\x../.test(part)) return Buffer.from(part.slice(2), "hex");
    if (Object.hasOwn(ESCAPES, part.slice(1))) return Buffer.from(ESCAPES[part.slice(1)]);
    throw new RangeError(`${part} is no escape; write \\r, \\n, \\t, \\xNN with two digits, or \\\\ for a backslash`);
  });
  return new Uint8Array(Buffer.concat(parts));
}
