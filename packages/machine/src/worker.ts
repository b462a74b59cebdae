// The entry of a worker thread: runs one group of cores on the main thread's orders.
import { setTimeout as sleep } from "node:timers/promises";
import { type MessagePort, parentPort } from "node:worker_threads";
import { ClockBoard } from "@tandemsim/backplane";
import { CoreGroup } from "./hosts/core-group.ts";
import { backlogOf, ControlWord, type FromWorker, type ToWorker, type WorkerSetup } from "./hosts/threads/protocol.ts";
import type { SentError } from "./model/errors.ts";
import type { InputAnswer } from "./model/host-io.ts";

/** A guest that prints faster than its output is taken waits once this much is on its way. */
const MAX_BACKLOG = 1 << 22;

function serve(port: MessagePort, setup: WorkerSetup): void {
  const { control } = setup;
  const board = new ClockBoard(setup.board);
  const send = (message: FromWorker): void => port.postMessage(message);
  let deliverInput: (bytes: InputAnswer) => void;

  const group = new CoreGroup(setup.group, board, {
    write(destination, bytes) {
      Atomics.add(control, ControlWord.Backlog, backlogOf(bytes));
      send({ type: "output", sequence: Atomics.add(control, ControlWord.Sequence, 1), destination, bytes });
    },
    read(request) {
      send({ type: "read", request });
      // The main thread may be waiting on the board for this very core.
      board.interrupt();
      return new Promise((resolve) => {
        deliverInput = resolve;
      });
    },
    async yieldToHost(progress) {
      send({ type: "progress", progress });
      while (Atomics.load(control, ControlWord.Backlog) > MAX_BACKLOG && !board.stopped) await sleep(1);
      return Atomics.load(control, ControlWord.Hold) === 0 ? undefined : "hold";
    },
  });

  function answer(work: Promise<unknown>): void {
    work.then(
      (value) => send({ type: "done", value }),
      ({ name, message, stop }: SentError) => send({ type: "failed", name, message, stop }),
    );
  }

  port.on("message", (message: ToWorker) => {
    if (message.type === "input") deliverInput(message.bytes);
    else if (message.type === "load") answer(group.load());
    else if (message.type === "release") answer(group.release(message.indices));
    else if (message.type === "adopt") answer(group.adopt(message.cores));
    else if (message.type === "run") answer(group.run(message.spin));
    else answer(group.close());
  });
}

parentPort?.once("message", (setup: WorkerSetup) => serve(parentPort as MessagePort, setup));
