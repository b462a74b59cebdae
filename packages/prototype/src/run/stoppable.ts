// Loaded only for a debugger or a snapshot. With an entry for each, the bundler would cut up what every run loads.
export { DebugExecution } from "../debug/debug-execution.ts";
export { SavingExecution } from "../snapshot/saving-execution.ts";
export { prepareStoppable } from "../snapshot/start.ts";
