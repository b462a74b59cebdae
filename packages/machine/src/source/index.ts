// From addresses to places in the source. This folder is loaded only when something is to be reported.
export { type BacktraceOptions, Backtracer } from "./backtrace.ts";
export { Examiner } from "./examine.ts";
export { FirmwareSource } from "./firmware-source.ts";
