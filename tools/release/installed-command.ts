import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { IS_THOROUGH } from "../testing/depth.ts";
import { borrowCompiler } from "./borrow-compiler.ts";
import { execute, publishedPackages } from "./workspace.ts";

const SWEEP = `version: 1
model: primes/platform.yaml
parameters:
  cores: { path: cores.cpu.count, values: [1, 2] }
objectives: { cycles: min }
`;

/** Tries each part of the command that finds files or other packages at run time, as installed in a folder. */
export function testInstalledCommand(folder: string): void {
  function tandemsim(line: string): string {
    const bin = join(folder, "node_modules/.bin/tandemsim");
    // pnpm's scripts set NODE_PATH, through which a missing dependency would be found in the checkout.
    const env = { ...process.env, NODE_PATH: undefined };
    const { status, stdout, stderr } = spawnSync(bin, line.split(" "), { cwd: folder, env, encoding: "utf8" });
    expect(status, stderr).toBe(0);
    return stdout;
  }
  const read = (file: string): string => readFileSync(join(folder, file), "utf8");
  const npm = (where: string, ...args: string[]): string =>
    execute(join(folder, where), "npm", ...args, "--prefer-offline", "--no-audit");

  test("--version is the package's", () => {
    expect(tandemsim("--version").trim()).toBe(publishedPackages().find(({ isLibrary }) => !isLibrary)?.version);
  });

  test.each([
    ["arm926", "primes", "-- 1000", "168 primes up to 1000"],
    ["cortex-m0 and cortex-m4f", "duo", "--quiet", "block 5: level 3000"],
    ["cortex-m3", "duo", "--set cores.1.type=cortex-m3 --set cores.1.timing=cortex-m3", "block 5: level 3000"],
    ["rv32imac", "harts", "--quiet", "4 harts: 2919 takes 216 steps"],
  ])("runs %s, in the example %s", (type, example, flags, printed) => {
    const copy = `cores/${type.split(" ")[0]}`;
    tandemsim(`init ${example} ${copy}`);
    expect(tandemsim(`run ${copy}/platform.yaml ${flags}`)).toContain(printed);
  });

  test.runIf(IS_THOROUGH)("runs a core type from a package, which init has linked to the installed libraries", () => {
    tandemsim("init accumulator cores/accumulator");
    npm("cores/accumulator", "install");
    expect(tandemsim("run cores/accumulator/platform.yaml -- 10000")).toContain("accumulator: 6171 takes 261 steps");
  });

  test("init component gives a package that builds, conforms, packs, and runs from a platform elsewhere", () => {
    tandemsim("init component vendor/roots");
    if (!IS_THOROUGH) borrowCompiler(join(folder, "vendor/roots"));
    npm("vendor/roots", "install");
    expect(npm("vendor/roots", "test")).toMatch(/pass [1-9]\d+\n. fail 0\n/);
    // The test has just built the package.
    npm("vendor/roots", "pack", ...(IS_THOROUGH ? [] : ["--ignore-scripts"]));

    mkdirSync(join(folder, "customer"));
    writeFileSync(join(folder, "customer/package.json"), "{}");
    npm("customer", "install", "../vendor/roots/roots-0.1.0.tgz");
    const platform = read("vendor/roots/platform.yaml").replace("./src/index.ts", "roots@^0.1");
    writeFileSync(join(folder, "customer/platform.yaml"), platform);
    cpSync(join(folder, "vendor/roots/firmware.elf"), join(folder, "customer/firmware.elf"));
    rmSync(join(folder, "vendor"), { recursive: true });
    expect(tandemsim("run customer/platform.yaml --json roots.json")).toBe("all roots are right\n".repeat(2));
    expect(JSON.parse(read("roots.json")).components).toMatchObject([{ name: "roots", version: "0.1.0" }]);
  });

  test("demo gives one result on the main thread, on workers and in child processes", () => {
    const digests = ["--threads 1", "--threads 2", "--threads 2 --sync periodic --link pipe"].map((flags) => {
      expect(tandemsim(`demo ${flags} --json demo.json -- 1000`)).toContain("168 primes up to 1000");
      return JSON.parse(read("demo.json")).digest;
    });
    expect(new Set(digests).size).toBe(1);
  });

  test("init copies an example with a custom device, which runs and gives a report", () => {
    tandemsim("init mailbox mailbox");
    tandemsim("run mailbox/platform.yaml --report run.html");
    expect(read("run.html")).toContain("<figure");
  });

  test("kpn compiles an application, and calibrates it with a shadow in a child process", () => {
    tandemsim("init mjpeg mjpeg");
    tandemsim(
      "kpn mjpeg/model.yaml --calibrate dct --place process --set application.parameters.frames=1 --json kpn.json",
    );
    expect(JSON.parse(read("kpn.json")).cycles).toBeGreaterThan(0);
  });

  test("warp loads a model on two threads, with the sequential result", () => {
    tandemsim("init phold phold");
    const [parallel, sequential] = ["--threads 2", "--sequential"].map((flags) => {
      tandemsim(`warp phold/model.ts ${flags} --set until=20 --json warp.json`);
      return JSON.parse(read("warp.json")).digest;
    });
    expect(parallel).toMatch(/^\w+$/);
    expect(parallel).toBe(sequential);
  });

  test("sdf draws a system, and generates a platform with its runtime", () => {
    tandemsim("init buffer-study study");
    const small = "--set applications.h263.tokens.frames=1 --set applications.jpeg.tokens.images=1";
    tandemsim(`sdf study/system.yaml ${small} --report sdf.html`);
    expect(read("sdf.html")).toContain("<figure");
    tandemsim("sdf study/system.yaml --generate chip");
    expect(read("chip/platform.yaml")).toContain("cores:");
  });

  test("explore evaluates points in its pool", () => {
    tandemsim("init primes primes");
    const brief = read("primes/platform.yaml").replace(/^( +)firmware: .*/m, "$&\n$1args: [1000]");
    writeFileSync(join(folder, "primes/platform.yaml"), brief);
    writeFileSync(join(folder, "sweep.yaml"), SWEEP);
    tandemsim("explore sweep.yaml --jobs 2 --out swept --json sweep.json");
    expect(JSON.parse(read("sweep.json")).points).toHaveLength(2);
  });
}
