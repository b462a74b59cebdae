import type { HardwareSpec, ThreadContext } from "@tandemsim/timewarp";
import { CLOCK_HZ, COUNTS_PER_MM, clamp, EXCHANGE, LAG, MAX_VOLTS, SPEED_PER_VOLT } from "./machine.ts";

const SECONDS = EXCHANGE / CLOCK_HZ;
/** Sliding friction, in mm/s². It sets in over the first mm/s. */
const FRICTION = 400;
const EXCHANGES_PER_POINT = 10;

class Axis {
  private speed = 0;

  constructor(public position: number) {}

  /** Moves for one exchange, and gives the encoder's count. */
  drive(volts: number): number {
    const pull = (SPEED_PER_VOLT * clamp(volts, MAX_VOLTS) - this.speed) / LAG;
    this.speed += SECONDS * (pull - FRICTION * clamp(this.speed, 1));
    this.position += SECONDS * this.speed;
    return Math.round(this.position * COUNTS_PER_MM);
  }
}

/** It stands for a simulator that cannot roll back: its state is out of the engine's reach. */
export function motor(radius: number): HardwareSpec {
  const [x, y] = [new Axis(radius), new Axis(0)];
  let exchanges = 0;
  return {
    name: "motor",
    irreversible: true,
    period: EXCHANGE,
    inputs: { x: 0, y: 0 },
    run(context: ThreadContext<unknown>): number {
      context.write("sample", "x", x.drive(context.read("x")));
      context.write("sample", "y", y.drive(context.read("y")));
      context.interrupt("sample");
      if (exchanges++ % EXCHANGES_PER_POINT === 0) context.output({ x: x.position, y: y.position });
      return 10;
    },
  };
}
