import type { Context, LogicalProcess, Model } from "@tandemsim/timewarp";

export const parameters = {
  processes: 1024,
  events: 1,
  remote: 0.1,
  lookahead: 0.1,
  mean: 1.9,
  work: 0,
  until: 10_000,
  seed: 0,
};

/** Time is a whole number, so a unit of the parameters is this many ticks. */
const TICKS = 1_000_000;

export default function phold({
  processes,
  events,
  remote,
  lookahead,
  mean,
  work,
  until,
  seed,
}: typeof parameters): Model {
  if (!(remote >= 0 && remote <= 1)) throw new RangeError(`remote must be from 0 to 1, not ${remote}`);
  const delay = (context: Context): number => Math.round(TICKS * (lookahead - mean * Math.log(1 - context.random())));

  class Holder implements LogicalProcess {
    readonly state = { handled: 0 };

    start(context: Context): void {
      for (let count = 0; count < events; count++) context.schedule(delay(context));
    }

    handle(context: Context): void {
      this.state.handled++;
      for (let draw = 0; draw < work; draw++) context.random();
      const to = context.random() < remote ? Math.floor(context.random() * processes) : context.self;
      context.send(to, delay(context));
    }
  }

  return {
    processes,
    until: Math.round(until * TICKS),
    lookahead: Math.floor(lookahead * TICKS),
    seed,
    create: () => new Holder(),
  };
}
