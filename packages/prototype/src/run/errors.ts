/** A run that could not start or go on. The message is for the user, and names the core or file at fault. */
export class SimulationError extends Error {
  override name = "SimulationError";
}
