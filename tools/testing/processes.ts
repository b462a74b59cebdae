import { spawnSync } from "node:child_process";

interface Process {
  pid: number;
  command: string;
}

/** The processes that `ps` selects, without `ps` itself and those that have died and wait to be reaped. */
function select(...selection: string[]): Process[] {
  const { stdout, pid: own } = spawnSync("ps", ["-o", "pid=,stat=,args=", ...selection], { encoding: "utf8" });
  return [...stdout.matchAll(/^ *(\d+) +[^Z ]\S* +(.*)$/gm)]
    .map(([, pid, command]) => ({ pid: Number(pid), command }))
    .filter(({ pid }) => pid !== own);
}

export function childrenOf(pid: number): Process[] {
  return select("--ppid", `${pid}`);
}

export function stillAlive(processes: readonly Process[]): Process[] {
  return select("-p", processes.map(({ pid }) => pid).join());
}
