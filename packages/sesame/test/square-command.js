// A shadow of `square` that speaks in lines. Its argument is a way to go wrong at the third token.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

const FAULTS = {
  crash: () => process.exit(3),
  killed: () => process.kill(process.pid, "SIGKILL"),
  garbled: () => console.log("shadow write 0 1 2 3 4"),
  spinning: () => new Promise(() => setInterval(() => console.log(`shadow cycles ${++cycles}`), 5)),
  silent: () => {
    const helper = spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"], { stdio: "inherit" });
    console.log(`pid ${helper.pid}`);
    return new Promise(() => setInterval(() => {}, 1000));
  },
};

let cycles = 0;
console.log(`pid ${process.pid}\nshadow cycles 0\nshadow read 0`);
for await (const line of createInterface(process.stdin)) {
  const bytes = Buffer.from(line.split(" ").slice(1).join(""), "hex");
  const x = bytes.readInt32LE();
  if (x === 2) await FAULTS[process.argv[2]]?.();
  bytes.writeInt32LE(x * x);
  cycles += 10 + (x % 3);
  console.log(`shadow cycles ${cycles}\r\nshadow write 0 ${bytes.toString("hex")}\nshadow read 0`);
}
process.stdout.write("shadow figure stalls 7");
