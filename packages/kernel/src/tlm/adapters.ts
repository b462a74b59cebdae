// A target socket's conversions between blocking and non-blocking transport.
import { KernelError } from "../errors.ts";
import { SimEvent } from "../scheduler/event.ts";
import { Process } from "../scheduler/process.ts";
import type { Thread } from "../scheduler/wait.ts";
import type { Parent } from "../simulation.ts";
import type { SyncStatus, TargetHandlers, Timing } from "./interfaces.ts";
import type { Payload } from "./payload.ts";

/**
 * The base protocol allows one open request and one open response on a connection. This is that rule for one of
 * the two: it is taken when the phase begins, and given back when it ends.
 */
class Exclusion {
  private holder: Payload | undefined = undefined;
  private freeAt = 0;
  private readonly ended: SimEvent;

  constructor(socket: Parent, name: string) {
    this.ended = new SimEvent(socket, name);
  }

  *take(payload: Payload): Thread {
    const { scheduler } = this.ended;
    // It is taken only after the last wait, so that a caller that is killed meanwhile does not keep it.
    while (this.holder !== undefined || this.freeAt > scheduler.now) {
      yield this.holder !== undefined ? this.ended : this.freeAt - scheduler.now;
    }
    this.holder = payload;
  }

  giveBack(payload: Payload, delay: number): void {
    if (this.holder !== payload) return;
    this.holder = undefined;
    this.freeAt = this.ended.scheduler.timeAfter(delay);
    this.ended.fire();
  }
}

/** One `Exclusion` for each initiator. */
function exclusions(socket: Parent, name: string): (initiator: number) => Exclusion {
  const made: Exclusion[] = [];
  return (initiator) => {
    made[initiator] ??= new Exclusion(socket, name);
    return made[initiator];
  };
}

/** Serves blocking calls with a target that has only the non-blocking interface. */
export class BlockingAdapter {
  private readonly requestOf: (initiator: number) => Exclusion;
  private readonly open = new Map<Payload, { request: Exclusion; answered: SimEvent }>();

  constructor(
    private readonly socket: Parent,
    private readonly forward: Required<TargetHandlers>["nbTransport"],
  ) {
    this.requestOf = exclusions(socket, "endRequest");
  }

  *transport(payload: Payload, delay: number, initiator: number): Thread<number> {
    const request = this.requestOf(initiator);
    const answered = new SimEvent(this.socket, "beginResponse");
    yield delay;
    yield* request.take(payload);
    this.open.set(payload, { request, answered });
    const timing: Timing = { phase: "begin-request", delay: 0 };
    const status = this.forward(payload, timing, initiator);
    if (status === "completed") timing.phase = "begin-response";
    const needsEnd = status === "updated" && timing.phase === "begin-response";
    if (status !== "accepted") this.backward(payload, timing);
    yield answered;
    if (needsEnd) this.forward(payload, { phase: "end-response", delay: 0 }, initiator);
    return 0;
  }

  /** Undefined if the transaction is not one of its own. */
  backward(payload: Payload, { phase, delay }: Timing): SyncStatus | undefined {
    const transaction = this.open.get(payload);
    if (transaction === undefined) return undefined;
    transaction.request.giveBack(payload, delay);
    if (phase !== "begin-response") return "accepted";
    this.open.delete(payload);
    transaction.answered.notify(delay);
    return "completed";
  }
}

/** Serves non-blocking calls with a target that has only the blocking interface: each gets a thread. */
export class NonBlockingAdapter {
  private readonly responseOf: (initiator: number) => Exclusion;

  constructor(
    private readonly socket: Parent,
    private readonly transport: Required<TargetHandlers>["transport"],
    private readonly backward: Required<TargetHandlers>["nbTransport"],
  ) {
    this.responseOf = exclusions(socket, "endResponse");
  }

  forward(payload: Payload, { phase, delay }: Timing, initiator: number): SyncStatus {
    if (phase === "end-response") {
      this.responseOf(initiator).giveBack(payload, delay);
      return "completed";
    }
    if (phase !== "begin-request") throw new KernelError(`${this.socket.fullName}: an initiator cannot send ${phase}`);
    new Process(this.socket, undefined, "thread", () => this.serve(payload, delay, initiator));
    return "accepted";
  }

  private *serve(payload: Payload, delay: number, initiator: number): Thread {
    yield delay;
    const result = this.transport(payload, 0, initiator);
    yield typeof result === "number" ? result : yield* result;
    const response = this.responseOf(initiator);
    yield* response.take(payload);
    const timing: Timing = { phase: "begin-response", delay: 0 };
    if (this.backward(payload, timing, initiator) !== "accepted") response.giveBack(payload, timing.delay);
  }
}
