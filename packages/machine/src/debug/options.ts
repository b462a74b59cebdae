import type { RunResult } from "../hosts/result.ts";

export interface DebugOptions {
  /** Waits for gdb before the first instruction. The run then uses one thread, whatever the other options say. */
  gdb?: {
    /** On 127.0.0.1. Port 0 is any that is free. gdb takes one architecture, so each further type of core gets the next port. */
    port: number;
    /**
     * Runs to this cycle of the platform's clock, or to this simulated time, before gdb first looks. If a core faults before
     * then, it stands just before the instruction that has led to that.
     */
    atCycles?: number;
    atSeconds?: number;
    /** Hears of the port as bound, once gdb can connect. If there are several, it hears of each, with its cores. */
    onListening?(port: number, cores?: readonly string[]): void;
    /** With false, only cores are threads. By default the tasks of a FreeRTOS in the firmware are too. */
    taskThreads?: boolean;
    /** The exit code that gdb is told. By default it is the first of a core that is not 0. */
    exitCodeOf?(result: RunResult): number;
  };
}
