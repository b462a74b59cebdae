import { afterEach, expect, test, vi } from "vitest";
import { formatProgress } from "../src/format.ts";
import { Terminal } from "../src/terminal.ts";

afterEach(() => vi.restoreAllMocks());

test("a log gets a line of progress every five seconds, but never inside a guest's line", () => {
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const terminal = new Terminal();
  terminal.openStreams();
  const reportAt = (seconds) => {
    now.mockReturnValue(1000 * seconds);
    terminal.progress((elapsed) => formatProgress({ cycles: 4e8, instructions: 3e8 }, elapsed, 2e8));
  };
  for (const seconds of [4, 5, 9]) reportAt(seconds);
  terminal.guestOutput("stderr", Buffer.from("half"));
  reportAt(10);
  terminal.guestOutput("stderr", Buffer.from(" a line\n"));
  reportAt(12);
  expect(write.mock.calls.map(([text]) => String(text)).join("")).toBe(
    "running: 400,000,000 cycles (2.000 s) after 5 s, 60 MIPS\n" +
      "half a line\n" +
      "running: 400,000,000 cycles (2.000 s) after 12 s, 25 MIPS\n",
  );
});
