import { threadId } from "./documents.ts";
import { hexByte } from "./packets.ts";
import type { Signal, Stop } from "./target.ts";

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
