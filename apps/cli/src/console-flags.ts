// The flags of `run` that watch the console, type on it, or put a UART on a socket.
import { type Platform, parseEscapes, type RunOptions, type RunResult, withUartSocket } from "@tandemsim/prototype";
import { type Command, InvalidArgumentError, Option } from "commander";

type Steps = Required<RunOptions>["expect"];

export interface ConsoleFlags {
  /** Those of `--expect`, `--expect-pattern` and `--send`, in their order. */
  expect?: Steps;
  failOn?: RunOptions["failOn"];
  uartSocket?: string[];
}

/** Flags that are given one name gather their values in one list. */
function collecting(flags: string, name: keyof ConsoleFlags, help: string, parse: (text: string) => unknown): Option {
  const option = new Option(flags, help).argParser((text: string, earlier: unknown[] = []) => {
    if (text === "") throw new InvalidArgumentError("It cannot be empty.");
    try {
      return [...earlier, parse(text)];
    } catch (error) {
      throw new InvalidArgumentError(`${(error as Error).message}.`);
    }
  });
  option.attributeName = (): string => name;
  return option;
}

function parsePattern(text: string): RegExp {
  const pattern = new RegExp(text);
  if (pattern.test("")) throw new RangeError("It matches the empty text, and so any output");
  return pattern;
}

export function addConsoleFlags(command: Command): Command {
  const parseSend = (text: string): Steps[number] => ({ send: parseEscapes(text) });
  const options = [
    collecting(
      "--expect <text>",
      "expect",
      "stop with status 0 once the console shows this; repeat for a sequence",
      String,
    ),
    collecting("--expect-pattern <regex>", "expect", "the same with a regular expression", parsePattern),
    collecting(
      "--send <text>",
      "expect",
      "type this once the --expect before it has matched; takes \\r, \\n, \\xNN",
      parseSend,
    ),
    collecting("--fail-on <text>", "failOn", "stop with status 1 if the console shows this; may be repeated", String),
    collecting("--fail-on-pattern <regex>", "failOn", "the same with a regular expression", parsePattern),
    collecting(
      "--uart-socket <address>",
      "uartSocket",
      "put a UART on a TCP socket, as [UART=][HOST:]PORT; the run is then live",
      String,
    ),
  ];
  for (const option of options) command.addOption(option);
  return command;
}

export async function withSockets(platform: Platform, { uartSocket = [] }: ConsoleFlags): Promise<Platform> {
  let connected = platform;
  for (const text of uartSocket) {
    const [, uart, address] = /^(?:([^=]*)=)?(.*)$/s.exec(text) as RegExpExecArray;
    connected = await withUartSocket(connected, address, uart);
  }
  return connected;
}

/** What is wrong with the console's output, if anything is. */
export function complaintOfConsole({ status, matched, missing }: RunResult): string | undefined {
  if (status === "failed" && matched !== undefined) return `failed: ${JSON.stringify(matched)} appeared on the console`;
  const cause = status === "failed" ? "the guest waits for input, and " : "";
  return missing && `${cause}the expected text ${JSON.stringify(missing)} never appeared`;
}
