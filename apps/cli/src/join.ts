import { joinRun } from "@tandemsim/prototype";
import type { Terminal } from "./terminal.ts";

export interface JoinFlags {
  token?: string;
  /** These two are in seconds. */
  wait?: number;
  linkTimeout?: number;
  quiet?: boolean;
}

/** A launcher may start a peer just before the run. */
export const DEFAULT_JOIN_WAIT = 3;

export function joinCommand(address: string, flags: JoinFlags, terminal: Terminal): Promise<void> {
  const { token, wait: seconds = DEFAULT_JOIN_WAIT, linkTimeout, quiet } = flags;
  const onJoined = (): void => {
    if (!quiet) terminal.message(`tandemsim: joined the run at ${address}`);
  };
  return joinRun(address, { token, seconds, linkTimeout, onJoined });
}
