import { type Model, type Saving, threadModel } from "@tandemsim/timewarp";
import { interpolator } from "./interpolator.ts";
import { ENTRY_BYTES, LOG_DEPTH } from "./log.ts";
import { CLOCK_HZ } from "./machine.ts";
import { motor } from "./motor.ts";
import { monitor, planner, sample, servo, setpoint } from "./tasks.ts";

export const parameters = { seconds: 0.6, radius: 10, memory: 4096, saving: "pages" as Saving };

const TASKS = 7;
const LEAST_MEMORY = TASKS * LOG_DEPTH * ENTRY_BYTES;
/** The ticks that one turn is given, with its ramps. */
const TURN = 6_000_000;

export default function cnc({ seconds, radius, memory, saving }: typeof parameters): Model {
  if (memory < LEAST_MEMORY) throw new RangeError(`memory must be at least ${LEAST_MEMORY} bytes, not ${memory}`);
  const until = Math.round(seconds * CLOCK_HZ);
  const endAngle = 2 * Math.PI * Math.ceil(until / TURN);
  const share = Math.floor(memory / TASKS);
  const software = [sample(), setpoint(), servo("x", radius), servo("y", 0), planner(endAngle), monitor(radius)];
  return threadModel({
    processors: [{ name: "processor", threads: software.map((task) => ({ ...task, memory: share })) }],
    hardware: [{ ...interpolator(radius, endAngle), memory: share, partition: 1 }, motor(radius)],
    saving,
    until,
  });
}
