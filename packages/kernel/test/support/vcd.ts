const REALS = { nan: Number.NaN, inf: Number.POSITIVE_INFINITY, "-inf": Number.NEGATIVE_INFINITY };

/**
 * Reads a dump into its time scale and, by dotted name below the top scope, each variable's width and its changes as
 * [time, value]. A value is a bigint, a number for a real, or "x", so that padding and notation do not count.
 */
export function parseVcd(text) {
  const words = text.trim().split(/\s+/).values();
  const next = () => words.next().value;
  const untilEnd = () => {
    const taken = [];
    for (let word = next(); word !== "$end" && word !== undefined; word = next()) taken.push(word);
    return taken;
  };
  const dump = { timescale: undefined, variables: {} };
  const byCode = new Map();
  const scopes = [];
  let time = 0;
  const record = (value, code) => byCode.get(code).changes.push([time, value]);
  const bits = (digits) => (digits.includes("x") ? "x" : BigInt(`0b${digits}`));
  for (const word of words) {
    if (word === "$timescale") dump.timescale = untilEnd().join("");
    else if (word === "$scope") scopes.push(untilEnd()[1]);
    else if (word === "$upscope") scopes.pop();
    else if (word === "$var") {
      const [kind, width, code, name] = untilEnd();
      byCode.set(code, { width: kind === "real" ? kind : Number(width), changes: [] });
      dump.variables[[...scopes.slice(1), name].join(".")] = byCode.get(code);
    } else if (word === "$dumpvars" || word === "$end") continue;
    else if (word[0] === "$") untilEnd();
    else if (word[0] === "#") time = Number(word.slice(1));
    else if (word[0] === "b") record(bits(word.slice(1)), next());
    else if (word[0] === "r") record(REALS[word.slice(1)] ?? Number(word.slice(1)), next());
    else record(bits(word[0]), word.slice(1));
  }
  return dump;
}
