import { ClockBoard, serveBackplane } from "@tandemsim/backplane";
import type { FrameReader, Link } from "@tandemsim/link";
import type { SentError } from "../../model/errors.ts";
import type { Answer, Destination } from "../../model/host-io.ts";
import { clockOf } from "../../model/setup.ts";
import { momentOf, Phase } from "../../model/timebase.ts";
import { CoreGroup } from "../core-group.ts";
import { type Assignment, receiveAssignment } from "./assignment.ts";
import { awaitValue, encode, Message, readValue, sendValue } from "./messages.ts";
import { Replica, withWritesTo } from "./replica.ts";

const MAX_OUTPUT_BYTES = 1 << 16;
const MAX_WARNINGS = 100;

function sendOutput(link: Link, destination: Destination, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at += MAX_OUTPUT_BYTES) {
    link
      .begin(Message.Output)
      .text(destination)
      .bytes(bytes.subarray(at, at + MAX_OUTPUT_BYTES))
      .end();
  }
}

async function simulate(link: Link, { run: given, cores, spin }: Assignment): Promise<void> {
  const replica = given.features.hasRemoteFiles ? new Replica(link, given) : undefined;
  const run = replica ? withWritesTo(given, (...range) => replica.mark(...range)) : given;
  const board = new ClockBoard(run.components);
  const group = new CoreGroup({ run, cores, takesHub: false }, board, {
    write: (...output) => sendOutput(link, ...output),
  });
  const receive = (frame: FrameReader): boolean => {
    if (frame.type === Message.Answer) group.io.supply(readValue<Answer>(link, frame));
    else if (frame.type === Message.Change && replica) replica.receive(frame);
    else throw link.malformed(`a message of type ${frame.type} has no place here`);
    return frame.type === Message.Answer;
  };
  const periods = cores.flatMap(({ index, updatePeriod, cycle }): [number, number][] =>
    updatePeriod === undefined ? [] : [[clockOf(index, run), momentOf(updatePeriod * cycle, Phase.Event)]],
  );
  try {
    await awaitValue(link, Message.Load, receive);
    const warnings = await group.load();
    await replica?.sendAll();
    sendValue(link, Message.Loaded, [...new Set(warnings)].slice(0, MAX_WARNINGS));
    await awaitValue(link, Message.Start, receive);
    await group.runUnder(() =>
      serveBackplane({
        link,
        board,
        spin,
        scheme: run.policy.scheme,
        cycle: run.shortestCycle,
        components: group.components,
        updatePeriods: new Map(periods),
        sideChannel: { send: () => replica?.send() ?? true, receive },
        onWaiting: () => sendValue(link, Message.Question, group.io.takeQuestion()),
        onSlice: () => sendValue(link, Message.Progress, group.progress()),
      }),
    );
    await link.sendBlob(Message.Report, encode(group.report()));
  } finally {
    await group.close();
  }
}

/** Runs cores for a backplane, and closes the link. One that shares memory with it is given its assignment. */
export async function serveRun(link: Link, assignment?: Assignment): Promise<void> {
  try {
    await simulate(link, assignment ?? (await receiveAssignment(link)));
  } catch (error) {
    const { name, message, stop } = error as SentError;
    sendValue(link, Message.Failed, { name, message, stop });
    throw error;
  } finally {
    await link.close();
  }
}
