// The frames in which FreeRTOS's GCC ports for the Cortex-M keep a task that is switched out. PendSV's handler pushes
// its part below the part that the exception has pushed.
import { storedFrom, type TaskContext, type TaskStack } from "@tandemsim/cpu";

const BY_HANDLER = ["r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11"];
const BY_EXCEPTION = ["r0", "r1", "r2", "r3", "r12", "lr", "pc", "xpsr"];
const DOUBLES = Array.from({ length: 16 }, (_, number) => `d${number}`);

/** The values of EXC_RETURN for thread mode on the process stack. */
const RETURN = { basic: 0xfffffffd, withFloat: 0xffffffed };
const XPSR = { thumb: 1 << 24, isPadded: 1 << 9, exception: 0x1ff };
const CONTROL = { processStack: 2, floatIsActive: 4 };
/** In bytes: half of the floating-point registers, and the exception's frame without and with the other half. */
const SIZE = { halfOfFloat: 64, basic: 32, withFloat: 104 };

/** Offsets from the top of the stack. */
interface Frame {
  readonly r4: number;
  readonly r0: number;
  /** Where it has EXC_RETURN, and with which value. */
  readonly mark?: { readonly at: number; readonly value: number };
  /** Where it has S16 to S31. */
  readonly s16?: number;
}

/** ARM_CM3, and the older ARM_CM0. */
const PLAIN: Frame = { r4: 0, r0: 32 };
/** ARM_CM4F with and without floating point, and the newer ARM_CM0. */
const MARKED: readonly Frame[] = [
  { r4: 0, r0: 36 + SIZE.halfOfFloat, mark: { at: 32, value: RETURN.withFloat }, s16: 36 },
  { r4: 0, r0: 36, mark: { at: 32, value: RETURN.basic } },
  { r4: 4, r0: 36, mark: { at: 0, value: RETURN.basic } },
];

function withValue(value: number, names: readonly string[]): TaskContext {
  return Object.fromEntries(names.map((name) => [name, { value }]));
}

/** The core's type does not tell the port, since an M4F can run that of the M3. So the frame's own words decide. */
export function freeRtosContext({ top, wordAt }: TaskStack): TaskContext {
  const statusIn = ({ r0 }: Frame): number => wordAt(top + r0 + 4 * BY_EXCEPTION.indexOf("xpsr"));
  const fits = (frame: Frame): boolean =>
    wordAt(top + (frame.mark?.at ?? 0)) === frame.mark?.value &&
    (statusIn(frame) & (XPSR.thumb | XPSR.exception)) === XPSR.thumb;
  const frame = MARKED.find(fits) ?? PLAIN;
  const { r4, r0, s16 } = frame;
  const status = statusIn(frame);
  const sp = top + r0 + (s16 === undefined ? SIZE.basic : SIZE.withFloat) + (status & XPSR.isPadded ? 4 : 0);
  const s0 = top + r0 + SIZE.basic;
  const float =
    s16 === undefined
      ? withValue(0, [...DOUBLES, "fpscr"])
      : { ...storedFrom(s0, [...DOUBLES.slice(0, 8), "fpscr"], 8), ...storedFrom(top + s16, DOUBLES.slice(8), 8) };
  return {
    ...storedFrom(top + r4, BY_HANDLER),
    ...storedFrom(top + r0, BY_EXCEPTION),
    ...float,
    ...withValue(sp, ["sp", "psp"]),
    // PendSV cannot be taken while any of these is set.
    ...withValue(0, ["primask", "basepri", "faultmask"]),
    xpsr: { value: status & ~XPSR.isPadded },
    control: { value: CONTROL.processStack | (s16 === undefined ? 0 : CONTROL.floatIsActive) },
  };
}
