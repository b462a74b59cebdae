// The entry of a worker thread: runs one group of cores on the main thread's orders.
import { setTimeout as sleep } from "node:timers/promises";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { ClockBoard } from "@tandemsim/backplane";
import { CoreGroup, type GroupReport } from "./run/core-group.ts";
import type { InputAnswer } from "./run/outside.ts";
import { backlogOf, type FromWorker, OutputWord, type ToWorker, type WorkerSetup } from "./run/protocol.ts";

/** A guest that prints faster than its output is taken waits once this much is on its way. */
const MAX_BACKLOG = 1 << 22;

function serve(port: MessagePort, setup: WorkerSetup): void {
  const { output } = setup;
  const board = new ClockBoard(setup.board);
  const send = (message: FromWorker): void => port.postMessage(message);
  let deliverInput: (bytes: InputAnswer) => void;

  const group = new CoreGroup(setup.group, board, {
    write(destination, bytes) {
      Atomics.add(output, OutputWord.Backlog, backlogOf(bytes));
      send({ type: "output", sequence: Atomics.add(output, OutputWord.Sequence, 1), destination, bytes });
    },
    read(request) {
      send({ type: "read", request });
      return new Promise((resolve) => {
        deliverInput = resolve;
      });
    },
    async breathe(progress) {
      send({ type: "progress", progress });
      while (Atomics.load(output, OutputWord.Backlog) > MAX_BACKLOG && !board.stopped) await sleep(1);
    },
  });

  function answer(work: Promise<string[] | GroupReport>): void {
    work.then(
      (value) => send({ type: "done", value }),
      ({ name, message }: Error) => send({ type: "failed", name, message }),
    );
  }

  port.on("message", (message: ToWorker) => {
    if (message.type === "input") deliverInput(message.bytes);
    else answer(message.type === "load" ? group.load() : group.run().finally(() => group.close()));
  });
}

serve(parentPort as MessagePort, workerData);
