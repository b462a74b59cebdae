// The paper's comparison of smart with plain conservative simulation, in cycles of the generated hardware. They are taken from
// its virtual prototype, which the tests hold equal to the RTL, and do not depend on the host.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { compare, type Report, type Result } from "../benchmark.ts";
import { repositoryPath } from "../commands.ts";
import { scratchPath } from "../scratch.ts";
import { WORKLOADS } from "./systems.ts";

const TOKENS = [0, 1, 2, 3, 4];
const STUDY_ITERATIONS = 4;
const OTHER_ITERATIONS = 60;

function tandemsim(...words: string[]): string {
  return execFileSync(process.execPath, [repositoryPath("apps/cli/dist/main.js"), ...words, "--quiet"], {
    encoding: "utf8",
  });
}

/** Up to the end of the simulation, before the results are printed. */
function cyclesOf(engine: string, words: readonly string[]): number {
  const folder = scratchPath(`hardware-${engine}`);
  tandemsim("sdf", ...words, "--generate", folder, "--target", "verilog", "--engine", engine);
  execFileSync("make", ["-s", "-j2", "-C", folder, "firmware"]);
  return JSON.parse(tandemsim("run", join(folder, "platform.yaml"))).timer;
}

function both(name: string, words: readonly string[]): Result {
  return compare(`hardware/${name}`, "cycles", cyclesOf("smart", words), cyclesOf("conservative", words));
}

export function smartInHardware(): Report {
  const [study, ...others] = WORKLOADS.slice(0, 3);
  const points = TOKENS.flatMap((frames) => TOKENS.map((images) => [frames, images]))
    .slice(1)
    .map(([frames, images]) => {
      const settings = [`h263.tokens.frames=${frames}`, `jpeg.tokens.images=${images}`].flatMap((each) => [
        "--set",
        `applications.${each}`,
      ]);
      return both(`${study.name}/${frames}-${images}`, [
        study.file(),
        "--iterations",
        `${STUDY_ITERATIONS}`,
        ...settings,
      ]);
    });
  const total = (key: "ours" | "peer"): number => points.reduce((sum, point) => sum + point[key], 0);
  const results = [
    ...points,
    compare(`hardware/${study.name}`, "cycles", total("ours"), total("peer")),
    ...others.map(({ name, file }) => both(name, [file(), "--iterations", `${OTHER_ITERATIONS}`])),
  ];
  const rows = results.map(({ name, ours, peer, ratio }) => [name, `${ours}`, `${peer}`, ratio.toFixed(3)]);
  return { results, table: [["cycles", "smart", "conservative", "gain"], ...rows] };
}
