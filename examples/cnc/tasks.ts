// The six tasks in software. Each step returns the ticks that it takes.
import type { ThreadContext, ThreadSpec } from "@tandemsim/timewarp";
import { LOG_DEPTH, type Logging, log, recall } from "./log.ts";
import { CLOCK_HZ, COUNTS_PER_MM, clamp, EXCHANGE, LAG, MAX_VOLTS, SPEED_PER_VOLT } from "./machine.ts";

const SERVOS = { x: "xServo", y: "yServo" } as const;
const AXES = ["x", "y"] as const;
type AxisName = (typeof AXES)[number];

const SAMPLES_FOR_SPEED = 8;
/** These put the three poles of an axis near 500 rad/s. */
const GAIN = { position: 750_000, speed: 1500, integral: 125_000_000 };
const PLANNING_PERIOD = 12_000;
/** In rad/s, and rad/s². */
const MAX_FEED = 12;
const MAX_ACCELERATION = 200;
/** The mean contour error at which the feed would be halved. */
const TOLERANCE = 0.05;

/** Serves the motor's interrupt: turns the encoders' counts into positions and speeds, and starts the servos. */
export function sample(): ThreadSpec<Logging> {
  return {
    name: "sample",
    inputs: { x: 0, y: 0 },
    state: { logged: 0 },
    run(context: ThreadContext<Logging>): number {
      for (const axis of AXES) {
        const position = context.read(axis) / COUNTS_PER_MM;
        const earlier = recall(context, AXES.length * SAMPLES_FOR_SPEED) ?? position;
        log(context, position);
        context.write(SERVOS[axis], "position", position);
        context.write(SERVOS[axis], "speed", ((position - earlier) * CLOCK_HZ) / (SAMPLES_FOR_SPEED * EXCHANGE));
        context.write("monitor", axis, position);
        context.initiate(SERVOS[axis]);
      }
      context.resume();
      return 40;
    },
  };
}

/** Serves the interpolator's interrupt: gives each servo its target, and the speed along the tangent. */
export function setpoint(): ThreadSpec<Logging> {
  return {
    name: "setpoint",
    inputs: { x: 0, y: 0, feed: 0, angle: 0, time: 0 },
    state: { logged: 0 },
    run(context: ThreadContext<Logging>): number {
      const feed = context.read("feed");
      for (const axis of AXES) {
        context.write(SERVOS[axis], "target", context.read(axis));
        context.write(SERVOS[axis], "targetSpeed", feed * (axis === "x" ? -context.read("y") : context.read("x")));
        context.write(SERVOS[axis], "targetTime", context.read("time"));
      }
      context.write("planner", "angle", context.read("angle"));
      log(context, feed);
      context.resume();
      return 30;
    },
  };
}

/** A PID controller, with the target's speed fed forward. */
export function servo(axis: AxisName, home: number): ThreadSpec<Logging & { integral: number }> {
  return {
    name: SERVOS[axis],
    inputs: { position: home, speed: 0, target: home, targetSpeed: 0, targetTime: 0 },
    state: { logged: 0, integral: 0 },
    run(context): number {
      const { state } = context;
      const targetSpeed = context.read("targetSpeed");
      const target = context.read("target") + (targetSpeed * (context.now - context.read("targetTime"))) / CLOCK_HZ;
      const error = target - context.read("position");
      state.integral += (error * EXCHANGE) / CLOCK_HZ;
      const acceleration =
        GAIN.position * error + GAIN.speed * (targetSpeed - context.read("speed")) + GAIN.integral * state.integral;
      context.write("motor", axis, clamp((targetSpeed + LAG * acceleration) / SPEED_PER_VOLT, MAX_VOLTS));
      log(context, error);
      return 60;
    },
  };
}

/** Sets the feed: a ramp up, a cruise that eases while the cutter strays, and a ramp down to the end. */
export function planner(endAngle: number): ThreadSpec<Logging> {
  return {
    name: "planner",
    period: PLANNING_PERIOD,
    inputs: { angle: 0, error: 0 },
    state: { logged: 0 },
    run(context: ThreadContext<Logging>): number {
      const rising = (recall(context, 1) ?? 0) + (MAX_ACCELERATION * PLANNING_PERIOD) / CLOCK_HZ;
      const cruising = MAX_FEED / (1 + (context.read("error") / TOLERANCE) ** 2);
      const falling = Math.sqrt(2 * MAX_ACCELERATION * Math.max(endAngle - context.read("angle"), 0));
      const feed = Math.min(rising, cruising, falling);
      log(context, feed);
      context.write("interpolator", "feed", feed);
      return 250;
    },
  };
}

/** Measures how far the cutter is off the circle, and in a second step tells the planner the recent mean of that. */
export function monitor(radius: number): ThreadSpec<Logging & { worstError: number }> {
  return {
    name: "monitor",
    start: 1000,
    period: 6000,
    inputs: { x: radius, y: 0 },
    state: { logged: 0, worstError: 0 },
    run(context): number {
      if (context.step === 0) {
        const error = Math.abs(Math.hypot(context.read("x"), context.read("y")) - radius);
        context.state.worstError = Math.max(context.state.worstError, error);
        log(context, error);
        context.again();
        return 120;
      }
      let sum = 0;
      for (let age = 1; age <= LOG_DEPTH; age++) sum += recall(context, age) ?? 0;
      context.write("planner", "error", sum / LOG_DEPTH);
      return 5 * LOG_DEPTH;
    },
  };
}
