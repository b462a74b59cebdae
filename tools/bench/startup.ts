import { type Benchmark, compare, type Options, type Report } from "./benchmark.ts";
import { compile, qemuSystem, qemuUser, tandemsim } from "./commands.ts";
import { peakMemory, race, wallTime } from "./measure.ts";
import { HELLO } from "./programs.ts";

const MEASURES = [
  { name: "hello time", unit: "s", meter: wallTime, digits: 3 },
  { name: "hello memory", unit: "MB", meter: peakMemory, digits: 0 },
] as const;

function run({ runs }: Options): Report {
  const elf = compile(HELLO);
  const commands = [tandemsim(elf, [], []), qemuSystem(elf, []), qemuUser(elf, [])];
  const table = [["", "Tandemsim", "qemu-system-arm", "ratio", "qemu-arm"]];
  const results = MEASURES.map(({ name, unit, meter, digits }) => {
    const [ours, system, user] = race(commands, runs, meter);
    const result = { ...compare(name, unit, ours, system), qemuUser: user };
    const show = (figure: number): string => `${figure.toFixed(digits)} ${unit}`;
    table.push([name, show(ours), show(system), result.ratio.toFixed(2), show(user)]);
    return result;
  });
  return { results, table };
}

export const startup: Benchmark = { summary: "wall time and peak memory of a newlib hello world, beside QEMU", run };
