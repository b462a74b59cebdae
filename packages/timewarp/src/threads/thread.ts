import { type Context, checkTime, type Journal, messageOf, type Saved } from "../model.ts";
import { imageOf, prototypesOf, rebuild } from "../state/image.ts";
import { PagedMemory } from "../state/paged-memory.ts";
import { objectsIn, Snapshot } from "../state/snapshot.ts";
import { type Address, type Directory, inputOf } from "./directory.ts";
import type { Saving, ThreadContext, ThreadSpec } from "./spec.ts";

export const NOBODY = -1;

/** An action is five numbers: the unit, this, the thread there, and for a write the input and the value. */
export const enum Action {
  Write,
  Initiate,
  Interrupt,
  Resume,
}
export const ACTION_LENGTH = 5;

/** All of a thread but its memory. */
interface Block {
  state: object | undefined;
  inputs: number[];
  latched: number[];
  /** Instances that have been initiated and have not ended. */
  instances: number;
  step: number;
  hasMore: boolean;
  /** The time that its interrupted step still needs, or -1. */
  left: number;
  isSuspended: boolean;
  /** The thread that this instance has interrupted. */
  interrupted: number;
  actions: number[];
}

/** What all threads of a model have in common. */
export interface Setting {
  readonly directory: Directory;
  readonly saving: Saving;
  readonly resolution: number | undefined;
}

const MOST_SPARES = 8;

/** A spec serves many runs. Instances keep their classes, and the references between them. */
function cloneState(state: object | undefined): object | undefined {
  if (state === undefined) return undefined;
  const prototypes = prototypesOf(objectsIn(state));
  return rebuild(imageOf(state, { prototypes }), { prototypes });
}

/** A thread's block as it was. It goes back among the spares when it is released. */
class SavedBlock extends Snapshot implements Saved {
  constructor(private readonly spares: SavedBlock[]) {
    super();
  }

  release(): void {
    if (this.spares.length < MOST_SPARES) this.spares.push(this);
  }
}

/** One thread, which saves its own state. It is also what its `run` is given. */
export class Thread implements ThreadContext<unknown> {
  readonly memory: PagedMemory;
  private readonly block: Block;
  private readonly directory: Directory;
  private readonly address: Address;
  readonly #journal: Journal;
  #context = undefined as unknown as Context;
  #savedIn = 0;
  readonly #spares: SavedBlock[] = [];

  constructor(
    readonly spec: ThreadSpec,
    private readonly setting: Setting,
    journal: Journal,
  ) {
    const { name, state, inputs = {}, memory = 0 } = spec;
    const { directory, saving } = setting;
    const used: Journal = saving === "whole" ? { epoch: 0, add: () => {} } : journal;
    this.directory = directory;
    this.address = directory.find(name);
    this.memory = new PagedMemory(memory, used, saving === "pages" ? undefined : Math.max(memory, 1));
    const control = { instances: 0, step: 0, hasMore: false, left: -1, isSuspended: false, interrupted: NOBODY };
    this.block = { state: cloneState(state), inputs: Object.values(inputs), latched: [], actions: [], ...control };
    this.#journal = used.cover?.(this.block) ?? used;
  }

  /** For reading only. */
  get control(): Readonly<Block> {
    return this.block;
  }

  /** Gives the block to change. A thread that does not change shares its state with the checkpoint before. */
  edit(): Block {
    const { epoch } = this.#journal;
    if (epoch !== 0 && epoch !== this.#savedIn) {
      this.#savedIn = epoch;
      this.#journal.add(this.saveBlock());
    }
    return this.block;
  }

  saveWhole(): Saved[] {
    return [this.saveBlock(), this.memory.saveWhole()];
  }

  /** Returns the time that the step takes. */
  runStep(context: Context): number {
    const block = this.edit();
    if (this.setting.saving === "threads") this.memory.touch(0, this.memory.bytes.length);
    if (this.address.isHardware && block.step === 0) block.latched = block.inputs.slice();
    block.hasMore = false;
    this.#context = context;
    try {
      return checkTime("the time that `run` returns", this.spec.run(this), 0, this.setting.resolution);
    } catch (error) {
      throw this.address.isHardware
        ? error
        : new Error(`in its thread ${this.spec.name}: ${messageOf(error)}`, { cause: error });
    }
  }

  get now(): number {
    return this.#context.now;
  }

  get step(): number {
    return this.block.step;
  }

  get state(): unknown {
    return this.block.state;
  }

  read(input: string): number {
    const { address, block } = this;
    return (address.isHardware ? block.latched : block.inputs)[inputOf(address, input)];
  }

  write(thread: string, input: string, value: number): void {
    const address = this.directory.find(thread);
    if (typeof value !== "number") throw new TypeError(`an input takes a number, not ${value}`);
    this.act(Action.Write, address, inputOf(address, input), value);
  }

  initiate(thread: string): void {
    this.act(Action.Initiate, this.directory.find(thread));
  }

  interrupt(service: string): void {
    this.act(Action.Interrupt, this.directory.findSoftware(service));
  }

  resume(thread?: string): void {
    const { interrupted: index } = this.block;
    if (thread !== undefined) this.act(Action.Resume, this.directory.findSoftware(thread));
    else if (index !== NOBODY) this.act(Action.Resume, { unit: this.address.unit, index });
  }

  again(): void {
    this.block.hasMore = true;
  }

  random(): number {
    return this.#context.random();
  }

  output(value: unknown): void {
    this.#context.output(value);
  }

  private saveBlock(): Saved {
    return (this.#spares.pop() ?? new SavedBlock(this.#spares)).take(this.block);
  }

  private act(action: Action, { unit, index }: Pick<Address, "unit" | "index">, input = 0, value = 0): void {
    this.block.actions.push(unit, action, index, input, value);
  }
}
