import { LINKS } from "@tandemsim/prototype";
import { type Command, Option } from "commander";
import type { Terminal } from "../terminal.ts";
import type { TuneFlags } from "../tune.ts";
import { parseCount, parsePeriodList, parseSeconds } from "../values.ts";
import { addLoadFlags } from "./options.ts";

export function addTuneCommand(program: Command, terminal: Terminal): void {
  addLoadFlags(program.command("tune"), "a platform file, firmware, or a saved profile")
    .description("predict the speed of --sync periodic, and find the best update period")
    .argument("[args...]", "the guests' arguments, after --")
    .option("--periods <list>", "choose among these update periods, as in 100,5000,off", parsePeriodList)
    .addOption(new Option("--link <kind>", "the link between simulators (default: memory)").choices(LINKS))
    .addOption(
      new Option("--model <name>", "the model of speed (default: shared-host)").choices(["shared-host", "paper"]),
    )
    .option("--processors <n>", "predict for a host with this many", parseCount)
    .option(
      "--link-latency <time>",
      "predict for a link that takes this much longer each way, such as 50us",
      parseSeconds,
    )
    .option("--verify", "measure beside each prediction")
    .option("--max-cycles <n>", "take the run to end here", parseCount)
    .option("--max-time <time>", "the same in simulated time", parseSeconds)
    .option("--dir <folder>", "the folder whose files guests can read (default: the current one)")
    .option("--save-profile <file>", "calibrate every link, and keep the profile for later questions")
    .option("--json <file>", "write the result to this file")
    .option("--report <file>", "write a page with charts to this file")
    .option("--quiet", "print no progress")
    .addHelpText("after", "\nExample:\n  tandemsim tune platform.yaml --link pipe --verify --report tune.html")
    .action(async (file: string, args: string[], flags: TuneFlags) =>
      (await import("../tune.ts")).tune(file, args, flags, terminal),
    );
}
