import { setTimeout as sleep } from "node:timers/promises";
import type { RedisOptions as ClientOptions } from "bullmq";
import { Redis } from "ioredis";
import { ExploreError, messageOf } from "../errors.ts";
import { hashOf } from "../store/hash.ts";
import type { RedisOptions } from "./options.ts";

export const PREFIX = "tandemsim";
/** How long Redis keeps files and outcomes that no sweep comes back for. */
export const KEEP_SECONDS = 24 * 3600;

const CONNECT_MILLISECONDS = 10_000;
const CLOSE_MILLISECONDS = 3000;

/** No message quotes the URL, since any part of a malformed one may be the password. */
function parseUrl({ url, password }: RedisOptions): ClientOptions {
  try {
    const parsed = new URL(url.includes("://") ? url.trim() : `redis://${url.trim()}`);
    const { protocol, hostname, pathname, search, hash } = parsed;
    if (!/^rediss?:$/.test(protocol) || !hostname || !/^\/?\d*$/.test(pathname) || search || hash) throw new Error();
    return {
      host: hostname.replace(/^\[|\]$/g, ""),
      port: Number(parsed.port || 6379),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(parsed.username) || undefined,
      password: decodeURIComponent(parsed.password) || password,
      ...(protocol === "rediss:" && { tls: {} }),
    };
  } catch {
    throw new ExploreError(
      "the Redis URL must look like redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]; " +
        "in a password, write / as %2F, ? as %3F, # as %23 and % as %25",
    );
  }
}

/** A Redis server: how to reach it, and how to speak of it without its password. */
export class Server {
  readonly address: string;
  /** BullMQ does not take every character in a name. */
  readonly queueName: string;
  /** Commands wait for a server that is away, for as long as it takes. */
  readonly connection: ClientOptions;

  private readonly told = new Set<string>();
  private isAway = false;

  constructor(private readonly options: RedisOptions) {
    const parsed = parseUrl(options);
    this.address = `${parsed.host}:${parsed.port}`;
    this.queueName = `${options.name.replace(/[^\w.]+/g, "-").slice(0, 32)}-${hashOf(options.name).slice(0, 8)}`;
    this.connection = { ...parsed, maxRetriesPerRequest: null, retryStrategy: (times) => Math.min(100 * times, 2000) };
  }

  /** A server that is not there at the start is a mistake. One that goes later is waited for. */
  async connect(): Promise<Redis> {
    const client = new Redis({ ...this.connection, lazyConnect: true, disconnectTimeout: 100 });
    let timer: NodeJS.Timeout | undefined;
    try {
      await new Promise((resolve, reject) => {
        timer = setTimeout(() => reject(new Error("it does not answer")), CONNECT_MILLISECONDS);
        client.on("error", reject);
        client.connect().then(resolve, reject);
      });
    } catch (error) {
      client.disconnect();
      throw this.refusal(error);
    } finally {
      clearTimeout(timer);
    }
    client.on("reconnecting", () => this.setAway(true));
    client.on("ready", () => this.setAway(false));
    client.on("error", this.trouble);
    return client;
  }

  refusal(error: unknown): ExploreError {
    return new ExploreError(`Redis at ${this.address} cannot be used: ${this.describe(error)}`);
  }

  /** Tells each once. Every connection reports a lost server, again and again, and `setAway` has told of that. */
  readonly trouble = (error: unknown): void => {
    const message = this.describe(error);
    if (/ECONN|EPIPE|ETIMEDOUT|Connection is closed|^LOADING/.test(message) || this.told.has(message)) return;
    if (this.told.size > 100) this.told.clear();
    this.told.add(message);
    this.options.onNotice?.(`Redis at ${this.address}: ${message}`);
  };

  /** Gives last words some time, but does not wait for a server that is away. */
  async briefly(work: Promise<unknown>): Promise<void> {
    await Promise.race([work.catch(() => {}), sleep(this.isAway ? 0 : CLOSE_MILLISECONDS, undefined, { ref: false })]);
  }

  private setAway(isAway: boolean): void {
    if (isAway === this.isAway) return;
    this.isAway = isAway;
    this.options.onNotice?.(`Redis at ${this.address} ${isAway ? "has gone; waiting for it" : "is back"}`);
  }

  /** A server may quote a command's arguments back. */
  private describe(error: unknown): string {
    const { password } = this.connection;
    const message = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? "no connection");
    return password ? message.replaceAll(password, "***") : message;
  }
}
