import type { Journal, Saved } from "../model.ts";

/** The journal for data that has been named. */
class CoveredJournal implements Journal {
  readonly #engine: () => Journal | undefined;

  constructor(engine: () => Journal | undefined) {
    this.#engine = engine;
  }

  get epoch(): number {
    return this.#engine()?.epoch ?? 0;
  }

  add(saved: Saved): void {
    this.#engine()?.add(saved);
  }
}

/**
 * The journal that a process is given. It learns what must go with the process to another thread, and whether all of that
 * is known. Its fields are hidden from the checking mode, which walks those of a process.
 */
export class Belongings implements Journal {
  #journal: Journal | undefined = undefined;
  #covered: object[] | undefined = undefined;
  #originals: readonly object[] | undefined = undefined;
  #isComplete = true;

  get epoch(): number {
    this.#isComplete = false;
    return this.#journal?.epoch ?? 0;
  }

  /** The data beside `state` that events may change. */
  get covered(): readonly object[] {
    return this.#covered ?? [];
  }

  /** False once the process has used its journal for something that it has not named. */
  get isComplete(): boolean {
    return this.#isComplete;
  }

  /** The objects that it had just after its start. A closure may hold one, so each thread keeps its own for good. */
  get originals(): readonly object[] {
    return this.#originals ?? [];
  }

  set originals(objects: readonly object[]) {
    this.#originals = objects;
  }

  /** Gives it the engine's journal, once the process has been created. */
  connect(journal: Journal): void {
    this.#journal = journal;
  }

  add(saved: Saved): void {
    this.#isComplete = false;
    this.#journal?.add(saved);
  }

  cover(data: object): Journal {
    if (this.#originals !== undefined) this.#isComplete = false;
    this.#covered ??= [];
    this.#covered.push(data);
    return new CoveredJournal(() => this.#journal);
  }
}
