import type { LoadOptions, Settings } from "@tandemsim/prototype";

/** The flags of every command that reads a platform. */
export interface LoadFlags extends Omit<LoadOptions, "settings"> {
  set?: Settings;
}

export function loadOptions({ board, cores, loadAddress, set }: LoadFlags): LoadOptions {
  return { board, cores, loadAddress, settings: set };
}
