import { spawnSync } from "node:child_process";
import { closeSync, mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { argvOf, filesIn, type Guest, type Outcome } from "./guest.ts";
import { inTemporaryFolder } from "./temporary-folder.ts";

const MACHINE = "-M versatilepb -cpu arm926 -nodefaults -display none -nic none";
const SILENCE = "-audiodev none,id=silent -global pl041.audiodev=silent";

/** UART 0 on standard input and output, and clocks that follow the instructions and not the host. */
const BOARD = "-serial stdio -icount shift=0,sleep=off -rtc base=2000-01-01T00:00:00,clock=vm -no-reboot";

/** For a guest that uses only the processor and semihosting. */
export function runOnQemu(guest: Guest): Outcome {
  return run(guest, `${MACHINE} ${SILENCE}`);
}

/** For a guest that uses the board's devices. Its image may also be a raw binary. */
export function runOnQemuBoard(guest: Guest): Outcome {
  return run(guest, `${MACHINE} ${SILENCE} ${BOARD}`);
}

function run(guest: Guest, machine: string): Outcome {
  return inTemporaryFolder((folder) => {
    const [elf, cwd, stdin, stdout, stderr] = ["elf", "cwd", "in", "out", "err"].map((name) => join(folder, name));
    mkdirSync(cwd);
    writeFileSync(elf, guest.elf);
    writeFileSync(stdin, guest.stdin ?? "", "latin1");

    // QEMU's options escape a comma by doubling it.
    const args = argvOf(guest).map((arg) => `arg=${arg.replaceAll(",", ",,")}`);
    const semihosting = ["enable=on", "target=native", ...args].join(",");
    const flags = [...machine.split(" "), "-semihosting-config", semihosting, "-kernel", elf];

    // Files, not pipes, so that how much one read or write moves does not depend on the host's scheduling.
    const stdio = [openSync(stdin, "r"), openSync(stdout, "w"), openSync(stderr, "w")];
    const result = spawnSync("qemu-system-arm", flags, { cwd, stdio, timeout: 30_000, killSignal: "SIGKILL" });
    stdio.forEach(closeSync);
    if (result.status === null) throw new Error(`QEMU did not finish: ${result.error ?? result.signal}`);
    return {
      stdout: readFileSync(stdout, "latin1"),
      stderr: readFileSync(stderr, "latin1"),
      exitCode: result.status,
      files: filesIn(cwd),
    };
  });
}
