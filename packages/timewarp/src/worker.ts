// The entry of a worker thread or a child process that runs a partition.
import { connectToParent } from "@tandemsim/link";
import { PROTOCOL } from "./network/protocol.ts";
import { servePartition } from "./network/serve.ts";

try {
  await servePartition(await connectToParent({ protocol: PROTOCOL }), async ({ module }) => {
    const { default: factory } = await import(module as string);
    if (typeof factory !== "function")
      throw new Error(`the default export of ${module} must be a function that makes the model`);
    return factory;
  });
} catch {
  // The run has been told, or has gone.
  process.exitCode = 1;
}
