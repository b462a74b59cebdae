// Loaded only for gdb, a snapshot or a trace. With an entry for each, the bundler would cut up what every run loads.
export { DebugExecution } from "../debug/debug-execution.ts";
export { SavingExecution } from "../snapshot/saving-execution.ts";
export { prepareStoppable } from "../snapshot/start.ts";
export { checkTraceable } from "../trace/check.ts";
export { TracingExecution } from "../trace/tracing-execution.ts";
