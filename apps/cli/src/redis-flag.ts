import type { SweepOptions } from "@tandemsim/prototype";

/** Models run in child processes, which are to inherit no password. */
export function takeRedisPassword(): string | undefined {
  const password = process.env.TANDEMSIM_REDIS_PASSWORD || undefined;
  delete process.env.TANDEMSIM_REDIS_PASSWORD;
  return password;
}

export function redisAt(url: string, password: string | undefined): NonNullable<SweepOptions["redis"]> {
  // This replaces the arguments that `ps` shows.
  if (url.includes("@")) process.title = `tandemsim ${process.argv[2]}`;
  return { url, password };
}
