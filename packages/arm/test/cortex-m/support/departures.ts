// The lines of the directed guests in which QEMU 7.2 departs from the architecture, with what the architecture says.
import type { Model } from "./boards.ts";

const AT_THE_INSTRUCTION = "lr=fffffff9 pc=0 xpsr=1000000";

function ofFaults(model: Model, escalates: boolean): Record<string, string> {
  // QEMU runs SETEND on every core, and CBZ and IT on ARMv6-M too.
  if (model === "cortex-m0")
    return Object.fromEntries(["setend", "cbz", "it"].map((name) => [name, `exception=3 ${AT_THE_INSTRUCTION}`]));
  const usageFault = (cfsr: string) =>
    `exception=${escalates ? 3 : 6} cfsr=${cfsr} hfsr=${escalates ? 40000000 : 0} ${AT_THE_INSTRUCTION}`;
  return {
    setend: usageFault("10000"),
    // QEMU sets FORCED in place of DEBUGEVT.
    breakpoint: `exception=3 cfsr=0 hfsr=80000000 ${AT_THE_INSTRUCTION}`,
    // QEMU does not check the alignment of an exclusive store that fails.
    "unaligned strexh": usageFault("1000000"),
  };
}

/** QEMU never sleeps at WFE or on leaving a handler, and does not model the SCR. */
const OF_SLEEP = {
  SCR: "ones=16",
  SLEEPONEXIT: "entries=3",
  wfe: "after sev=0 after none=1 after a handler=1",
  SEVONPEND: "pending=1",
};

export function departuresOf(model: Model, kind: "handled" | "escalated" | "system"): Record<string, string> {
  if (kind !== "system") return ofFaults(model, kind === "escalated");
  // QEMU gives ARMv6-M a priority for DebugMonitor, which it does not have.
  return model === "cortex-m0" ? { ...OF_SLEEP, "SHPR(3)": "ones=c0c00000" } : OF_SLEEP;
}
