// A second entry, for a core in a simulation of the user's own. The first must not load the kernel.
export { CoreInitiator, type CoreInitiatorOptions } from "./tlm/core-initiator.ts";
