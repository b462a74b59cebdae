import { shareAmongCopies } from "../copies.ts";
import { KernelError } from "../errors.ts";
import { BlockingCall } from "../scheduler/blocking-call.ts";
import type { Blocking } from "../scheduler/wait.ts";
import type { Parent } from "../simulation.ts";
import { Connector } from "../structure/port.ts";
import { BlockingAdapter, NonBlockingAdapter } from "./adapters.ts";
import type { DmiRegion, InitiatorHandlers, SyncStatus, TargetHandlers, Timing } from "./interfaces.ts";
import type { Payload } from "./payload.ts";

type Socket = InitiatorSocket | TargetSocket;

/** One connection from an initiator to a target, with the number by which each end knows the other. */
interface Link {
  readonly socket: InitiatorSocket;
  readonly handlers: Required<TargetHandlers>;
  readonly initiator: number;
  readonly target: number;
}

/** The initiators at the far ends of all that is bound to a socket, in order of binding, once for each connection. */
function initiatorsBehind(socket: Socket, path: readonly Socket[] = []): InitiatorSocket[] {
  // A circle is reported when the bindings are resolved.
  if (path.includes(socket)) return [];
  if (socket instanceof InitiatorSocket && socket.callers.length === 0) return [socket];
  return socket.callers.flatMap((caller) => initiatorsBehind(caller, [...path, socket]));
}

/** The end of a chain of target sockets. It supplies whichever kind of transport its handlers lack. */
class Target {
  /** @internal By the initiator's number. */
  links: readonly Link[] = [];
  readonly handlers: Required<TargetHandlers>;
  private readonly blocking: BlockingAdapter | undefined;

  constructor(
    readonly socket: TargetSocket,
    given: TargetHandlers,
    readonly takesMany: boolean,
  ) {
    const transport = given.transport?.bind(given);
    const nbTransport = given.nbTransport?.bind(given);
    const missing = (): never => {
      throw new KernelError(`${socket.fullName} has no handler for transport`);
    };
    const blocking = nbTransport && !transport ? new BlockingAdapter(socket, nbTransport) : undefined;
    const backward = socket.nbTransport.bind(socket);
    const nonBlocking = transport && !nbTransport ? new NonBlockingAdapter(socket, transport, backward) : undefined;
    this.blocking = blocking;
    this.handlers = {
      transport: transport ?? blocking?.transport.bind(blocking) ?? missing,
      nbTransport: nbTransport ?? nonBlocking?.forward.bind(nonBlocking) ?? missing,
      debug: given.debug?.bind(given) ?? (() => 0),
      getDmi: given.getDmi?.bind(given) ?? (() => undefined),
    };
  }

  get initiators(): readonly InitiatorSocket[] {
    return this.links.map(({ socket }) => socket);
  }

  backward(payload: Payload, timing: Timing, initiator: number): SyncStatus {
    const status = this.blocking?.backward(payload, timing);
    if (status !== undefined) return status;
    const { socket, target } = this.links[initiator] ?? {};
    if (socket?.handlers.nbTransport === undefined) {
      throw new KernelError(
        `${this.socket.fullName}: ${socket?.fullName ?? `initiator ${initiator}`} has no backward path`,
      );
    }
    return socket.handlers.nbTransport(payload, timing, target);
  }
}

export interface SocketOptions {
  /** Whether it may be left unbound. */
  optional?: boolean;
  /** Makes it a multi-socket, which takes any number of peers and numbers them from 0 in their order of binding. */
  many?: boolean;
}

/** Receives transactions. One without handlers passes them on to a socket of a module inside, to which it is bound. */
export class TargetSocket extends Connector<Target> {
  static {
    shareAmongCopies(TargetSocket, "TargetSocket");
  }

  /** @internal The sockets that are bound to it. */
  readonly callers: Socket[] = [];

  private readonly target: Target | undefined;
  private readonly isOptional: boolean;

  constructor(parent: Parent, name: string, handlers?: TargetHandlers, options: SocketOptions = {}) {
    super(parent, name, {});
    this.isOptional = options.optional ?? false;
    this.target = handlers && new Target(this, handlers, options.many ?? false);
    if (this.target !== undefined) this.attach(this.target);
  }

  /** The number of initiators, from the end of elaboration. */
  get initiators(): number {
    return this.channel.links.length;
  }

  bind(inner: TargetSocket): void {
    if (this.target !== undefined || !(inner instanceof TargetSocket)) {
      throw new KernelError(
        `${this.fullName}: only a target socket without handlers can be bound, and only to another`,
      );
    }
    this.attach(inner);
    inner.callers.push(this);
  }

  /** The backward path of non-blocking transport. */
  nbTransport(payload: Payload, timing: Timing, initiator = 0): SyncStatus {
    return this.channel.backward(payload, timing, initiator);
  }

  /** Withdraws direct access, by default to all addresses and from every initiator. Both ends are included. */
  invalidateDmi(start = 0, end = Number.MAX_SAFE_INTEGER, initiator?: number): void {
    const { links } = this.channel;
    if (initiator !== undefined && links[initiator] === undefined) {
      throw new KernelError(`${this.fullName} has no initiator ${initiator}: it has ${links.length}`);
    }
    for (const { socket, target } of initiator === undefined ? links : [links[initiator]]) {
      socket.handlers.invalidateDmi?.(start, end, target);
    }
  }

  /** @internal */
  override check(): string[] {
    const { target } = this;
    if (target === undefined) return [];
    const initiators = initiatorsBehind(this);
    target.links = initiators.map((socket, number) => socket.connect(target, number));
    if (initiators.length === 0 && !this.isOptional) return [`${this.fullName} has no initiator`];
    if (initiators.length <= 1 || target.takesMany) return [];
    return [`${this.fullName} takes one initiator and has ${initiators.map(({ fullName }) => fullName).join(", ")}`];
  }
}

/** Sends transactions. With `many` it has several targets, and the last argument of each call chooses one. */
export class InitiatorSocket extends Connector<Target> {
  static {
    shareAmongCopies(InitiatorSocket, "InitiatorSocket");
  }

  /** @internal The sockets inside that are bound through it. If there are any, it is no initiator itself. */
  readonly callers: Socket[] = [];

  /** By the target's number. */
  private readonly links: Link[] = [];
  private readonly takesMany: boolean;
  private readonly scheduler = this.simulation.scheduler;
  private readonly call = new BlockingCall(this.scheduler, this, "transport", 0);
  /** The first target's handler and this socket's number there, kept apart to spare the loads of a link. */
  private handler: Required<TargetHandlers>["transport"] = (payload, delay) => this.forwardTo(0, payload, delay);
  private index = 0;

  constructor(
    parent: Parent,
    name: string,
    /** @internal */
    readonly handlers: InitiatorHandlers = {},
    options: SocketOptions = {},
  ) {
    super(parent, name, { min: options.optional ? 0 : 1, max: options.many ? Number.POSITIVE_INFINITY : 1 });
    this.takesMany = Boolean(options.many);
  }

  /** The number of targets, from the end of elaboration. */
  get targets(): number {
    return this.channels.length;
  }

  /** @internal Two multi-sockets may have several connections. */
  override get allowsRepeats(): boolean {
    return true;
  }

  /** Binds to a target, or to an initiator socket of the enclosing module. */
  bind(socket: TargetSocket | InitiatorSocket): void {
    if (!(socket instanceof InitiatorSocket || socket instanceof TargetSocket)) {
      throw new KernelError(`${this.fullName} can only be bound to a socket`);
    }
    this.attach(socket);
    socket.callers.push(this);
  }

  /** @internal Makes its next connection to a target, which knows it by the number `initiator`. */
  connect(end: Target, initiator: number): Link {
    const target = this.reached.findIndex((each, number) => each === end && this.links[number] === undefined);
    const link = { socket: this, handlers: end.handlers, initiator, target };
    if (target >= 0) this.links[target] = link;
    if (target === 0) {
      this.handler = end.handlers.transport;
      this.index = initiator;
    }
    return link;
  }

  /** Blocking transport, for `yield*`. It takes the caller's local time offset, and gives the new one. */
  transport(payload: Payload, delay = 0, target = 0): Blocking<number> {
    const result = this.forward(payload, delay, target);
    if (typeof result !== "number") return result;
    const { call } = this;
    call.value = result;
    return call.begin();
  }

  /** Blocking transport in the form that a `transport` handler returns, so that an interconnect needs no generator. */
  forward(payload: Payload, delay: number, target = 0): number | Blocking<number> {
    this.scheduler.checkYielded();
    const result = target === 0 ? this.handler(payload, delay, this.index) : this.forwardTo(target, payload, delay);
    return typeof result === "number" ? result : this.track(result, target);
  }

  /** The forward path of non-blocking transport. */
  nbTransport(payload: Payload, timing: Timing, target = 0): SyncStatus {
    const { handlers, initiator } = this.linkTo(target);
    return handlers.nbTransport(payload, timing, initiator);
  }

  /** Returns the number of bytes read or written, which is 0 if the target has no debug access. */
  debug(payload: Payload, target = 0): number {
    const { handlers, initiator } = this.linkTo(target);
    return handlers.debug(payload, initiator);
  }

  getDmi(payload: Payload, target = 0): DmiRegion | undefined {
    const { handlers, initiator } = this.linkTo(target);
    return handlers.getDmi(payload, initiator);
  }

  private forwardTo(target: number, payload: Payload, delay: number): number | Blocking<number> {
    const { handlers, initiator } = this.linkTo(target);
    return handlers.transport(payload, delay, initiator);
  }

  /** A single socket ignores the choice, so that its calls can serve as the handlers of a target with many initiators. */
  private linkTo(choice: number): Pick<Link, "handlers" | "initiator"> {
    const target = this.takesMany ? choice : 0;
    const link = this.links[target];
    if (link !== undefined) return link;
    // `channel` explains a socket that is unbound, or is used too early.
    const end = target === 0 ? this.channel : this.channels[target];
    if (end === undefined) throw new KernelError(`${this.fullName} has no target ${target}: it has ${this.targets}`);
    // A socket that others are bound through has no number of its own at the target.
    return { handlers: end.handlers, initiator: 0 };
  }

  /** Makes sure that the caller does not drop what a target that waits has returned. */
  private track(result: Blocking<number>, target: number): Blocking<number> {
    if (typeof result?.[Symbol.iterator] !== "function") {
      const { socket } = this.channels[this.takesMany ? target : 0];
      throw new KernelError(`the transport handler of ${socket.fullName} must return the delay`);
    }
    // An interconnect returns its own transport call, perhaps inside a generator, and this call takes its place.
    if (this.scheduler.unyielded?.method === "transport") this.call.claim();
    return this.call.around(result);
  }
}
