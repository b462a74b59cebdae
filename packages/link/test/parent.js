// Starts a child, prints its process id, and prints it again on each SIGINT if the child still answers.
import { fileURLToPath } from "node:url";
import { startProcess } from "../dist/index.js";
import { PID, PROTOCOL } from "./protocol.js";

const command = [process.execPath, fileURLToPath(new URL("child.js", import.meta.url))];
const link = await startProcess(command, { protocol: PROTOCOL, transport: process.argv[2], timeout: 60_000 });

async function report() {
  link.begin(PID).end();
  process.stdout.write(`${(await link.next()).u32()}`);
}

process.on("SIGINT", report);
await report();
