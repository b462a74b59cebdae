import { DataflowError } from "../errors.ts";

/** A byte-order mark decides, then the zero bytes of a first ASCII letter, and then the declaration. */
function encodingOf(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return "UTF-32";
  if ((a === 0xff && b === 0xfe) || b === 0) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || a === 0) return "utf-16be";
  const start = String.fromCharCode(...bytes.subarray(0, 256));
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']/i.exec(start)?.[1];
  // A declaration that could be read one byte at a time is not in a wide encoding, whatever it says.
  return declared === undefined || /^(utf|ucs|unicode)/i.test(declared) ? "utf-8" : declared;
}

function decodeBytes(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding).decode(bytes);
  } catch (cause) {
    throw new DataflowError(`${file}:1: the encoding ${encoding} cannot be read; save it as UTF-8`, undefined, {
      cause,
    });
  }
}

/** The text of an XML file, with `\n` line ends. */
export function decodeXml(input: Uint8Array | string, file: string): string {
  const text = typeof input === "string" ? input : decodeBytes(input, file);
  if (text.includes("\0")) throw new DataflowError(`${file}:1: this is a binary file, and not XML`);
  // DOS tools end a file with Ctrl-Z.
  return text.slice(text.startsWith("\ufeff") ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined).replace(/\r\n?/g, "\n");
}
