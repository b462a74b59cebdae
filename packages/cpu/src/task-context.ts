// How a core type tells a debugger where FreeRTOS keeps the registers of a task that is switched out.

/** The stack of such a task. */
export interface TaskStack {
  /** Its `pxTopOfStack`, which is the address of the last word pushed. */
  readonly top: number;
  /** The word at an address, or 0 where there is no memory. */
  wordAt(address: number): number;
  /** Whether the firmware has this symbol, which may tell one version of a port from another. */
  hasSymbol(name: string): boolean;
}

/** A register that is stored at an address, from its lowest word, or one whose value follows from the frame. */
export type SavedRegister = { readonly address: number } | { readonly value: number };

/** By the names in `Debugging.features`. A register that is left out is the core's, and the same for all tasks. */
export type TaskContext = Readonly<Record<string, SavedRegister>>;

/** The context of registers that are stored one after the other, from an address upwards. */
export function storedFrom(address: number, names: readonly string[], bytesEach = 4): TaskContext {
  return Object.fromEntries(names.map((name, index) => [name, { address: address + bytesEach * index }]));
}
