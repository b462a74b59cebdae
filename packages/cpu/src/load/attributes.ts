// An ELF file's build attributes, in the container that the ABIs of ARM and RISC-V both use.

const FORMAT = 0x41;
const FILE_SCOPE = 1;

/** What follows a tag: a number, a text, or a number and then a text. */
export type AttributeForm = "number" | "text" | "both";

/** One vendor's attributes of the whole file, by tag. A damaged section gives those before the damage. */
export function readAttributes(
  section: Uint8Array,
  vendor: string,
  formOf: (tag: number) => AttributeForm,
): { numbers: Map<number, number>; texts: Map<number, string> } {
  const attributes = { numbers: new Map<number, number>(), texts: new Map<number, string>() };
  const bytes = Buffer.from(section.buffer, section.byteOffset, section.length);
  const name = `${vendor}\0`;
  let at = 1;
  const number = (): number => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = bytes[at++] ?? 0;
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  };
  if (bytes[0] !== FORMAT) return attributes;
  // Each vendor has a part, which starts with its length and the vendor's name.
  while (at + 4 <= bytes.length && bytes.toString("latin1", at + 4, at + 4 + name.length) !== name)
    at += Math.max(bytes.readUInt32LE(at), 4);
  at += 4 + name.length;
  if (bytes[at] !== FILE_SCOPE || at + 5 > bytes.length) return attributes;
  const end = Math.min(at + bytes.readUInt32LE(at + 1), bytes.length);
  for (at += 5; at < end; ) {
    const tag = number();
    const form = formOf(tag);
    if (form !== "text") attributes.numbers.set(tag, number());
    if (form === "number") continue;
    const terminator = bytes.indexOf(0, at);
    if (terminator < 0) break;
    attributes.texts.set(tag, bytes.toString("latin1", at, terminator));
    at = terminator + 1;
  }
  return attributes;
}
