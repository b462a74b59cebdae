import type { CustomBus } from "@tandemsim/devices";
import { Payload, SimEvent, type Thread } from "@tandemsim/kernel";
import type { Interconnect } from "../../model/setup.ts";
import type { Domain } from "../domain.ts";
import { type Request, Requests } from "./requests.ts";

/** The hub's end of the cores' ports: a thread for each core, in which a user's interconnect carries its transactions. */
export class Router {
  readonly bus: CustomBus;
  readonly requests: Requests;

  private readonly pending: (Request | undefined)[] = [];
  private readonly requested: readonly SimEvent[];

  /** `onAnswer` must give the core a turn. */
  constructor(
    private readonly domain: Domain,
    { wiring, exchange }: Interconnect,
    private readonly onAnswer: (core: number) => void,
  ) {
    this.bus = domain.bus as CustomBus;
    this.requests = new Requests(exchange);
    this.requested = wiring.private.map((_, core) => {
      // No shared device has a core's name.
      const requested = new SimEvent(domain.simulation, "requested");
      domain.simulation.spawn(() => this.serve(core, requested), { name: wiring.masters[core] });
      return requested;
    });
  }

  /** The core whose access a device is taking just now, or -1. */
  get servedCore(): number {
    return this.bus.servedMaster < this.requested.length ? this.bus.servedMaster : -1;
  }

  /** Starts the request that a core has left, if one has, and returns its tick. */
  accept(): number | undefined {
    const request = this.requests.take();
    if (request === undefined) return undefined;
    this.domain.advanceTo(request.tick);
    this.pending[request.core] = request;
    this.domain.disturb(() => this.requested[request.core].notify(0));
    return request.tick;
  }

  private *serve(core: number, requested: SimEvent): Thread {
    const { bus } = this;
    const payload = new Payload(4);
    const word = new DataView(payload.data.buffer);
    for (;;) {
      yield requested;
      const { command, address, length, value } = this.pending[core] as Request;
      if (value === undefined) yield* bus.carryDone(core, command, address, length);
      else {
        word.setUint32(0, value, true);
        yield* bus.carry(core, payload.prepare(command === "write" ? "write" : "read", address, length));
      }
      const result = value !== undefined && payload.ok ? word.getUint32(0, true) : undefined;
      this.requests.answer(core, { tick: bus.now, value: result });
      this.onAnswer(core);
    }
  }
}
