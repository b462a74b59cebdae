/**
 * Joins arguments so that newlib's start-up code splits them back. It splits at spaces, and an argument that begins
 * with a quote runs to the next quote of that kind. There are no escapes, so a few arguments cannot be passed at all.
 */
export function joinCommandLine(argv: readonly string[]): string {
  return argv.map(quote).join(" ");
}

function quote(argument: string): string {
  const refusal = (cause: string): RangeError =>
    new RangeError(`the argument ${JSON.stringify(argument)} cannot be passed to the guest: ${cause}`);
  if (argument.includes("\0")) throw refusal("it has a null character");
  if (/^[^ "'][^ ]*$/.test(argument)) return argument;
  if (!argument.includes('"')) return `"${argument}"`;
  if (!argument.includes("'")) return `'${argument}'`;
  throw refusal("it needs quoting and has both kinds of quote, and newlib's command line has no escapes");
}
