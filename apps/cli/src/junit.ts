// The results of scenarios in the XML that CI servers read.
import type { Scenario, ScenarioResult } from "@tandemsim/prototype";

export type TestCase = Pick<Scenario, "file" | "name"> &
  Omit<ScenarioResult, "run" | "analysis"> & { readonly line: number };

/** XML 1.0 has no way to hold most control characters, or half of a surrogate pair, so those are spelt out. */
function escaped(text: string, isAttribute = false): string {
  const spelt = (character: string): string => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
  };
  return text
    .replace(/(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/gu, spelt)
    .replace(isAttribute ? /[&<>"\t\n\r]/g : /[&<>\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(String(value), true)}"`)
    .join("");
}

function totals(cases: readonly TestCase[]): Record<string, string | number> {
  const count = (wanted: TestCase["status"]): number => cases.filter(({ status }) => status === wanted).length;
  const time = cases.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return { tests: cases.length, failures: count("failed"), errors: count("error"), skipped: count("skipped"), time };
}

function caseLines({ file, name, line, status, message = "", notes, output, seconds }: TestCase): string[] {
  const tag = status === "failed" ? "failure" : "error";
  const problem = `<${tag}${attributes({ message: message.split("\n", 1)[0] })}>${escaped(`${file}:${line}: ${message}`)}</${tag}>`;
  const children = [
    ...(status === "passed" ? [] : [status === "skipped" ? '<skipped message="interrupted"/>' : problem]),
    ...(output === "" ? [] : [`<system-out>${escaped(output)}</system-out>`]),
    ...(notes.length === 0 ? [] : [`<system-err>${escaped(notes.join("\n"))}</system-err>`]),
  ];
  const start = `<testcase${attributes({ name, classname: file, file, line, time: seconds.toFixed(3) })}>`;
  return [`    ${start}`, ...children.map((child) => `      ${child}`), "    </testcase>"];
}

/** Each file is a suite. */
export function junitXml(cases: readonly TestCase[]): string {
  const suites = [...new Set(cases.map(({ file }) => file))].flatMap((name) => {
    const members = cases.filter(({ file }) => file === name);
    return [
      `  <testsuite${attributes({ name, ...totals(members) })}>`,
      ...members.flatMap(caseLines),
      "  </testsuite>",
    ];
  });
  const root = `<testsuites${attributes({ name: "tandemsim", ...totals(cases) })}>`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', root, ...suites, "</testsuites>", ""].join("\n");
}
