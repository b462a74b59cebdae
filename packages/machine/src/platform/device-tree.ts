// Writes a flattened device tree, in version 17 of the Devicetree Specification's format.

/** A property is text, a list of texts, or cells of 32 bits. Any other value is a child node. */
export interface TreeNode {
  readonly [name: string]: string | readonly string[] | readonly number[] | TreeNode;
}

const enum Token {
  BeginNode = 1,
  EndNode = 2,
  Property = 3,
  End = 9,
}

const MAGIC = 0xd00dfeed;
const VERSION = 17;
const OLDEST_COMPATIBLE_VERSION = 16;
const HEADER_BYTES = 40;
/** The list of reserved memory has only its terminator. */
const RESERVATION_BYTES = 16;

function cells(...words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  for (const [index, word] of words.entries()) bytes.writeUInt32BE(word, 4 * index);
  return bytes;
}

function padded(bytes: Buffer): Buffer {
  return Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
}

export function flatten(root: TreeNode): Uint8Array {
  const structure: Buffer[] = [];
  let names = "";
  const addNode = (name: string, node: TreeNode): void => {
    structure.push(cells(Token.BeginNode), padded(Buffer.from(`${name}\0`)));
    const children: [string, TreeNode][] = [];
    for (const [key, value] of Object.entries(node)) {
      if (typeof value !== "string" && !Array.isArray(value)) {
        children.push([key, value as TreeNode]);
        continue;
      }
      const items: (string | number)[] = [value].flat();
      const bytes = Buffer.concat(
        items.map((item) => (typeof item === "number" ? cells(item) : Buffer.from(`${item}\0`))),
      );
      if (!names.includes(`${key}\0`)) names += `${key}\0`;
      structure.push(cells(Token.Property, bytes.length, names.indexOf(`${key}\0`)), padded(bytes));
    }
    for (const child of children) addNode(...child);
    structure.push(cells(Token.EndNode));
  };
  addNode("", root);
  const body = Buffer.concat([...structure, cells(Token.End)]);
  const bodyAt = HEADER_BYTES + RESERVATION_BYTES;
  const namesAt = bodyAt + body.length;
  const places = [namesAt + names.length, bodyAt, namesAt, HEADER_BYTES];
  const header = cells(MAGIC, ...places, VERSION, OLDEST_COMPATIBLE_VERSION, 0, names.length, body.length);
  return new Uint8Array(Buffer.concat([header, Buffer.alloc(RESERVATION_BYTES), body, Buffer.from(names)]));
}
