import { type Command, Option } from "commander";
import type { KpnFlags } from "../kpn.ts";
import type { Terminal } from "../terminal.ts";
import { collectNames, parseCount } from "../values.ts";
import { engineOption, setOption, tokenOption } from "./options.ts";

export function addKahnCommands(program: Command, terminal: Terminal): void {
  program
    .command("kpn")
    .description("run a Kahn process network on a model of an architecture")
    .argument("<model>", "a model file: application, architecture and mapping")
    .addOption(setOption())
    .option("--out <folder>", "write the application's outputs here")
    .option("--calibrate <processes>", "measure these with their shadows, as in dct,vle", collectNames)
    .option("--place <where>", "run every firmware shadow in this thread, worker, process, or at HOST:PORT")
    .addOption(engineOption())
    .addOption(tokenOption())
    .option("--record <file>", "write the trace to this file")
    .addOption(
      new Option("--replay <file>", "take the events from this trace").conflicts(["calibrate", "record", "out"]),
    )
    .option("--save-latencies <file>", "write the measured means as a latency table")
    .option("--max-cycles <n>", "stop at this time, with status 124", parseCount)
    .option("--json <file>", "write the result to this file")
    .option("--report <file>", "write a page with a Gantt chart to this file")
    .option("--quiet", "print no summary")
    .addHelpText("after", "\nExample:\n  tandemsim kpn model.yaml --out frames --calibrate dct,vle")
    .action(async (file: string, flags: KpnFlags) => {
      process.exitCode = await (await import("../kpn.ts")).kpn(file, flags, terminal);
    });

  program
    .command("shadow")
    .description("run the firmware shadows of Kahn models on other hosts, until interrupted")
    .argument("<address>", "[HOST:]PORT to listen on")
    .option("--allow-remote", "listen beyond loopback, which also takes a token")
    .addOption(tokenOption())
    .addHelpText("after", "\nExample:\n  TANDEMSIM_TOKEN=secret tandemsim shadow 0.0.0.0:7500 --allow-remote")
    .action(async (address: string, flags: object) =>
      (await import("../kpn.ts")).shadowCommand(address, flags, terminal),
    );
}
