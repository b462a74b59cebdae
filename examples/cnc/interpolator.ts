import type { HardwareSpec, ThreadContext } from "@tandemsim/timewarp";
import { type Logging, log } from "./log.ts";
import { CLOCK_HZ } from "./machine.ts";

/** 240 µs. */
const PERIOD = 2400;
const STAGES = 24;
const STAGE_ANGLES = Array.from({ length: STAGES }, (_, stage) => Math.atan(2 ** -stage));
const SHRINK = STAGE_ANGLES.reduce((product, angle) => product * Math.cos(angle), 1);

/** The point of a circle at an angle, by CORDIC: shifts and additions, as hardware would do it. */
function rotate(radius: number, angle: number): [x: number, y: number] {
  const halfTurns = Math.round(angle / Math.PI);
  let [x, y, left] = [(halfTurns % 2 === 0 ? radius : -radius) * SHRINK, 0, angle - halfTurns * Math.PI];
  for (let stage = 0, shift = 1; stage < STAGES; stage++, shift /= 2) {
    const sense = left < 0 ? -1 : 1;
    const turned = x - sense * shift * y;
    y += sense * shift * x;
    x = turned;
    left -= sense * STAGE_ANGLES[stage];
  }
  return [x, y];
}

/** In hardware. It goes round the circle at the planner's feed, and interrupts the processor with each point. */
export function interpolator(radius: number, endAngle: number): HardwareSpec {
  return {
    name: "interpolator",
    period: PERIOD,
    inputs: { feed: 0 },
    state: { logged: 0, angle: 0 },
    run(context: ThreadContext<Logging & { angle: number }>): number {
      const { state } = context;
      const feed = Math.min(context.read("feed"), ((endAngle - state.angle) * CLOCK_HZ) / PERIOD);
      const [x, y] = rotate(radius, state.angle);
      for (const [input, value] of Object.entries({ x, y, feed, angle: state.angle, time: context.now }))
        context.write("setpoint", input, value);
      context.interrupt("setpoint");
      log(context, state.angle);
      state.angle += (feed * PERIOD) / CLOCK_HZ;
      return 2 * STAGES;
    },
  };
}
