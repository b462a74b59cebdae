// A model that never ends, and whose second partition can come to a bad end.
import { isMainThread } from "node:worker_threads";

export default async function mortalModel({ fate, isCaller }) {
  if (fate === "hang" && !isCaller) await new Promise(() => {});
  return {
    processes: 2,
    seed: fate === "differ" && !isCaller ? 1 : 0,
    create: () => ({
      start: (context) => context.schedule(1),
      handle(context) {
        context.output(context.now);
        context.send(1 - context.self, 1);
        if (fate !== "die" || context.self === 0 || context.now < 100) return;
        if (isMainThread) process.kill(process.pid, "SIGKILL");
        else process.exit(3);
      },
    }),
  };
}
