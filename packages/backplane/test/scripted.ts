/** A component that alternates private work with sync points, and whose pace depends on what it reads at them. */
export function scripted(index, steps, log) {
  let next = 0;
  return {
    time: 0,
    advance(horizon, pauseAt) {
      for (; next < steps.length; next++) {
        if (this.time >= pauseAt) return "paused";
        const { sync, cycles } = steps[next];
        if (sync && this.time >= horizon) return "blocked";
        if (sync) log.push([this.time, index]);
        this.time += cycles + (sync ? log.length % 3 : 0);
      }
      return "finished";
    },
  };
}
