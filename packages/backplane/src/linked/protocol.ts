import type { FrameReader, Link } from "@tandemsim/link";

/**
 * A frame's channel is the index of the component that it is about. Each has one time, except `Finished` and `Stop`.
 */
export const enum Message {
  /** From a simulator, with no answer: the null message. No sync point of the component comes before this time. */
  Update = 16,
  /** From a simulator: the component stands at a sync point, and waits for `Grant`. */
  Request,
  Finished,
  /** From a simulator: the component whose turn it is has woken this one. */
  Wake,
  /** The component has the turn, up to this horizon. */
  Grant,
  /** In lock-step: the component may run up to this time. */
  Release,
  Stop,
}

/** The types from here up are for `Cargo`. */
export const FIRST_CARGO_TYPE = 32;

/**
 * How a backplane and its simulators keep in step.
 *
 * - `periodic`: every sync point is a request, and between them each simulator sends null messages on its own period.
 * - `distributed`: a grant covers all the sync points that are safe, and null messages follow it at growing distances.
 * - `central`: the same grants, and no null messages.
 * - `lockstep`: a message and an answer in every cycle.
 */
export type LinkedScheme = "periodic" | "distributed" | "central" | "lockstep";

/** Whatever else travels on a link, such as the state that components share and the output that they make. */
export interface Cargo {
  /**
   * Queues all that the other side must know before it hears of the turn. Returns false if the link became congested
   * first, and is then called again.
   */
  send(): boolean;
  /** Takes a frame of a type from 32 up. On a simulator's side, returns true if a `waiting` component can go on. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler that never ends a wait needs no return statement
  receive(frame: FrameReader): boolean | void;
}

export function sendTime(link: Link, type: Message, index: number, time: number): void {
  link.begin(type, index).f64(time).end();
}

/** A horizon may be infinite, or one past the largest time. */
export function readTime(link: Link, frame: FrameReader, most = Number.MAX_SAFE_INTEGER): number {
  const time = frame.f64();
  if (time >= 0 && time <= most && Math.floor(time) === time) return time;
  throw link.malformed(`${time} is not a time`);
}

export function unexpected(link: Link, { type, channel }: FrameReader): Error {
  return link.malformed(`a message of type ${type} about component ${channel} has no place here`);
}
