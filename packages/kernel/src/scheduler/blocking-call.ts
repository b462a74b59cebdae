// Catches a forgotten `yield*`. A blocking call marks the scheduler when it is made, and `yield*` clears the mark.
// A mark that is still there at the next blocking call, or when control goes back to the scheduler, is an error.
import { KernelError } from "../errors.ts";
import type { Parent } from "../hierarchy.ts";
import type { Scheduled } from "./event.ts";
import type { Scheduler, Unyielded } from "./scheduler.ts";
import type { Blocking, Thread } from "./wait.ts";

/**
 * One blocking method of one object. It also serves as the result of each call that has no need to wait, which costs
 * far less than starting a generator.
 */
export class BlockingCall<T = void> implements Blocking<T>, Unyielded {
  constructor(
    private readonly scheduler: Scheduler,
    private readonly owner: { readonly fullName: string },
    readonly method: string,
    /** What `yield*` gives. */
    public value: T,
  ) {}

  /** A getter, so that V8 folds the test that `yield*` makes. */
  get done(): true {
    return true;
  }

  /** Notes that the call has been made. */
  begin(): this {
    const { scheduler } = this;
    scheduler.checkYielded();
    scheduler.unyielded = this;
    return this;
  }

  /** Notes that `yield*` has taken the call. */
  claim(): void {
    this.scheduler.unyielded = null;
  }

  /** Makes the call, with `work` as what it does. */
  around<R>(work: Blocking<R>): Thread<R> {
    return this.begin().delegate(work);
  }

  [Symbol.iterator](): this {
    this.claim();
    return this;
  }

  /** It declares the argument that `yield*` passes, since V8 returns more slowly from a call with one too many. */
  next(_timedOut?: boolean): IteratorReturnResult<T> {
    return this;
  }

  refuse(): never {
    const call = `${this.owner.fullName}.${this.method}()`;
    throw new KernelError(`${call} may wait, so a thread must give it straight to \`yield*\``);
  }

  private *delegate<R>(work: Blocking<R>): Thread<R> {
    this.claim();
    return yield* work;
  }
}

/** Gives a model's own blocking method the check of the kernel's: it is an error not to give the result to `yield*`. */
export function blocking<T>(owner: Parent<Scheduled>, method: string, work: Blocking<T>): Thread<T> {
  return new BlockingCall(owner.simulation.scheduler, owner, method, undefined).around(work);
}
