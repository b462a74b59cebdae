// What gdb is told of a target: why it has stopped, and the XML that describes it, which is all ASCII.

import { hexByte } from "./packets.ts";
import type { Signal, Stop, Target, Thread } from "./target.ts";

function escaped(text: string): string {
  return text.replace(/[^ -~]|[<>&"]/gu, (character) => `&#${character.codePointAt(0)};`);
}

/** The protocol keeps 0 to mean any thread. */
export function threadId(thread: number): string {
  return (thread + 1).toString(16);
}

export function describeTarget({ architecture, features }: Target): string {
  const sets = features.map(({ name, registers, group }) => {
    const apart = group === undefined ? "" : ` group="${escaped(group)}" save-restore="no"`;
    const list = registers.map(({ name, bits, type = "int" }) => {
      return `<reg name="${escaped(name)}" bitsize="${bits}" type="${escaped(type)}"${apart}/>`;
    });
    return `<feature name="${escaped(name)}">${list.join("")}</feature>`;
  });
  // Told nothing of the system, gdb takes it for Linux.
  const machine = `<architecture>${escaped(architecture)}</architecture><osabi>none</osabi>`;
  return `<?xml version="1.0"?><target version="1.0">${machine}${sets.join("")}</target>`;
}

export function describeThreads(threads: readonly Thread[]): string {
  const list = threads.map(({ id, name, state = "" }, index) => {
    return `<thread id="${threadId(id ?? index)}" name="${escaped(name)}">${escaped(state)}</thread>`;
  });
  return `<?xml version="1.0"?><threads>${list.join("")}</threads>`;
}

/** gdb's own numbers, which are the same on every host. */
const SIGNALS: Record<Signal, number> = { SIGINT: 2, SIGILL: 4, SIGTRAP: 5, SIGABRT: 6, SIGSEGV: 11 };
const WATCHES = { write: "watch", read: "rwatch", access: "awatch" };

export function stopReply(stop: Stop): string {
  if (stop.reason === "exit") return `W${hexByte(stop.code)}`;
  if (stop.reason === "termination") return `X${hexByte(SIGNALS[stop.signal])}`;
  const signal = SIGNALS[stop.reason === "signal" ? stop.signal : "SIGTRAP"];
  const reply = `T${hexByte(signal)}thread:${threadId(stop.thread)};`;
  if ("address" in stop) return `${reply}${WATCHES[stop.reason]}:${stop.address.toString(16)};`;
  return stop.reason === "history-start" ? `${reply}replaylog:begin;` : reply;
}
