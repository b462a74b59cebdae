// The entry of every npm script. Plain JavaScript, because it runs before anything is installed.
import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const STDERR = 2;

const toolEnvironment = {
  // nx forces colour on its tasks, which would fill logs with escape codes.
  ...(process.stdout.isTTY || process.env.FORCE_COLOR ? {} : { FORCE_COLOR: "0", NO_COLOR: "1" }),
  ...process.env,
  NX_DAEMON: "false",
  NX_NO_CLOUD: "true",
  NX_TUI: "false",
  NX_INTERACTIVE: "false",
  // The only plugins are nx's own, and a process for each one slows every command down.
  NX_ISOLATE_PLUGINS: "false",
  // By default nx keeps its record of cached tasks outside the checkout, where clones would share it.
  NX_WORKSPACE_DATA_DIRECTORY: join(root, ".nx", "workspace-data"),
};

function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

/** Runs one step at the top of the workspace, and ends this process if the step fails. */
function step(command, args, options = {}) {
  const result = spawnSync(command, args, { cwd: root, env: toolEnvironment, stdio: "inherit", ...options });
  if (result.status === 0) return;
  if (result.error) console.error(`Cannot run ${command}: ${result.error.message}`);
  for (const captured of [result.stdout, result.stderr]) if (captured) process.stderr.write(captured);
  process.exit(result.status ?? 1);
}

/** Runs an installed package's script directly, which needs neither a PATH entry nor a shell. */
function tool(packageName, binName, args, options) {
  const folder = join(root, "node_modules", packageName);
  const { bin } = readManifest(folder);
  step(process.execPath, [join(folder, typeof bin === "string" ? bin : bin[binName]), ...args], options);
}

/** A digest of everything that decides what is in node_modules. */
function dependencyDigest() {
  const members = ["packages", "apps"].flatMap((group) => readdirSync(join(root, group)).map((n) => join(group, n)));
  const manifests = [".", "tools", ...members].map((folder) => join(folder, "package.json"));
  const hash = createHash("sha256").update(`${process.platform} ${process.arch}`);
  for (const file of ["pnpm-lock.yaml", "pnpm-workspace.yaml", ...manifests]) {
    if (existsSync(join(root, file))) hash.update(readFileSync(join(root, file)));
  }
  return hash.digest("hex");
}

function pnpm(...args) {
  step("npx", ["--yes", readManifest(root).packageManager, ...args], {
    stdio: ["ignore", STDERR, STDERR],
    shell: process.platform === "win32",
  });
}

function install() {
  const stamp = join(root, "node_modules", ".tandemsim-installed");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === dependencyDigest()) return;
  console.error("Installing dependencies...");
  // pnpm refuses to update a stale lock file when CI is set, and updates it for a developer.
  pnpm("install");
  writeFileSync(stamp, dependencyDigest());
}

function nx(target, args, options) {
  tool("nx", "nx", ["run-many", `--targets=${target}`, ...args], options);
}

/** Builds without a word unless the build fails, so that standard output stays the program's own. */
function buildQuietly() {
  if (!existsSync(join(root, "apps/cli/dist/main.js"))) console.error("Building...");
  nx("build", ["--output-style=static"], { stdio: ["ignore", "pipe", "pipe"], maxBuffer: 64 << 20 });
}

/** Hands over to a Node program, in the folder where the user typed the command, and takes its exit status. */
function launch(args) {
  const child = spawn(process.execPath, args, { cwd: process.env.INIT_CWD, stdio: "inherit" });
  // The terminal sends Ctrl-C to the child too. Stay until it has stopped cleanly.
  process.on("SIGINT", () => {});
  process.on("SIGTERM", () => child.kill("SIGTERM"));
  child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
}

function typescript(file) {
  return ["--import", import.meta.resolve("tsx"), join(root, file)];
}

const commands = {
  start(args) {
    buildQuietly();
    launch([join(root, "apps/cli/dist/main.js"), "demo", ...args]);
  },
  build(args) {
    nx("build", ["--output-style=static", ...args]);
  },
  test(args) {
    buildQuietly();
    const flags = ["--parallel=1", "--output-style=stream-without-prefixes"];
    // Flags are for nx, which takes one package at a time. One run over all files leaves no processor idle in between.
    if (args.some((arg) => arg.startsWith("-"))) nx("test", [...flags, ...args]);
    else tool("vitest", "vitest", ["run", ...args]);
  },
  "test:thorough"(args) {
    toolEnvironment.TANDEMSIM_THOROUGH = "1";
    commands.test(args);
  },
  lint(args) {
    tool("@biomejs/biome", "biome", ["check", "--error-on-warnings", ...args]);
    tool("typescript", "tsc", ["--project", "tsconfig.json"]);
    step(process.execPath, typescript("tools/imports/main.ts"));
    commands.api(["--check"]);
  },
  bench(args) {
    buildQuietly();
    launch([...typescript("tools/bench/main.ts"), ...args]);
  },
  firmware(args) {
    launch([...typescript("tools/firmware/main.ts"), ...args]);
  },
  api(args) {
    buildQuietly();
    step(process.execPath, [...typescript("tools/api/main.ts"), ...args]);
  },
  release(args) {
    launch([...typescript("tools/release/main.ts"), ...args]);
  },
  /** For `npm install git+URL`, which keeps only this folder: the command, with real copies of all that it needs. */
  prepare() {
    buildQuietly();
    rmSync(join(root, "dist/command"), { recursive: true, force: true });
    // npm hangs as it packs hard links.
    const layout = ["node-linker=hoisted", "inject-workspace-packages=true", "package-import-method=copy"];
    pnpm("--filter=@tandemsim/cli", "deploy", "--prod", ...layout.map((each) => `--config.${each}`), "dist/command");
  },
};

const [name, ...args] = process.argv.slice(2);
if (!Object.hasOwn(commands, name)) {
  console.error(`Usage: node tools/bootstrap.js ${Object.keys(commands).join("|")} [ARGUMENTS]`);
  process.exit(2);
}
if (Number.parseInt(process.versions.node, 10) < 20) {
  console.error(`Tandemsim needs Node 20 or later, and this is Node ${process.versions.node}.`);
  process.exit(1);
}
// pnpm runs `prepare` after every install, including the one below.
if (name === "prepare" && process.env.npm_config_user_agent?.startsWith("pnpm/")) process.exit(0);
install();
commands[name](args);
