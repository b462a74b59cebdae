import type { CoreSpec, DeviceSpec, Platform } from "./platform.ts";

/** All that a board gives each of its cores, and what they share. The first core gets the `preload`. */
export interface Board
  extends Pick<
      CoreSpec,
      "type" | "ram" | "memories" | "configuration" | "unmapped" | "reserved" | "devices" | "resetAddress" | "preload"
    >,
    Pick<CoreSpec, "svd" | "overrides">,
    Partial<Pick<Platform, "shared" | "memory" | "exit">> {
  sharedDevices?: DeviceSpec[];
  /** The default of the platform's clock. */
  clockHz?: number;
  /** Where a raw binary goes, and the registers that it or a Linux kernel starts with. */
  boot?: { address?: number; registers?: number[] };
  /** The file that it came from. */
  source?: string;
}
