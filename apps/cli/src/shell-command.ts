// Writes the present command again, for the user to run with other flags.

export function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Gives these flags, which must take a value, the values here. One that is undefined is left out, as are the `switches`. */
export function commandWith(
  changes: Readonly<Record<string, string | number | undefined>>,
  switches: readonly string[] = [],
): string {
  const given = process.argv.slice(2);
  const end = given.includes("--") ? given.indexOf("--") : given.length;
  const kept: string[] = [];
  for (let at = 0; at < end; at++) {
    const [, flag = "", equals] = /^--([^=]+)(=)?/.exec(given[at]) ?? [];
    if (switches.includes(flag)) continue;
    if (!Object.hasOwn(changes, flag)) kept.push(given[at]);
    else if (equals === undefined) at++;
  }
  const added = Object.entries(changes).flatMap(([flag, value]) =>
    value === undefined ? [] : [`--${flag}`, `${value}`],
  );
  return ["tandemsim", ...kept, ...added, ...given.slice(end)].map(quoted).join(" ");
}
