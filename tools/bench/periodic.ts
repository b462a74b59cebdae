import { type Benchmark, choose, compareSpeeds, type Options, type Report } from "./benchmark.ts";
import { EXAMPLES, platformOf, raceForMips } from "./examples.ts";

const PERIODS = ["100", "1000", "10000", "100000", "1000000", "3000000", "10000000", "100000000", "off"];
const SECONDS = 4;

function run({ runs, only }: Options): Report {
  const links = choose([{ name: "memory" }, { name: "pipe" }], only).map(({ name }) => name);
  const [{ name, args }] = EXAMPLES;
  const platform = platformOf(name, 2);
  const curves = links.map((link) => {
    const trials = PERIODS.map((period) => {
      return {
        platform,
        flags: ["--sync", "periodic", "--link", link, "--update-period", period],
        args,
        seconds: SECONDS,
      };
    });
    const speeds = raceForMips(trials, runs);
    return speeds.map((mips, i) => compareSpeeds(`${link}/${PERIODS[i]}`, mips, speeds[PERIODS.indexOf("off")]));
  });
  const rows = PERIODS.map((period, i) => [
    period,
    ...curves.flatMap((curve) => [curve[i].ours.toFixed(0), curve[i].ratio.toFixed(2)]),
  ]);
  return {
    results: curves.flat(),
    table: [["update period", ...links.flatMap((link) => [`${link} MIPS`, "against off"])], ...rows],
  };
}

export const periodic: Benchmark = { summary: "primes on two cores, for each update period, against updates off", run };
