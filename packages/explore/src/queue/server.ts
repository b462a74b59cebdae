import { setTimeout as sleep } from "node:timers/promises";
import type { RedisOptions as ClientOptions } from "bullmq";
import { Cluster, Redis } from "ioredis";
import { ExploreError, messageOf } from "../errors.ts";
import { hashOf } from "../hashes.ts";
import type { RedisOptions } from "./options.ts";

export const PREFIX = "tandemsim";
/** How long Redis keeps files and outcomes that no sweep comes back for. */
export const KEEP_SECONDS = 24 * 3600;

/** Refusals that the same command will meet again, as for lack of memory, of rights, or of a writable server. */
const LASTING_REFUSALS = [
  /^(ERR .*)?\b(OOM|NOPERM|NOAUTH|WRONGPASS|WRONGTYPE|READONLY|MISCONF|NOREPLICAS|CROSSSLOT|MOVED|DENIED)\b/is,
  /^ERR .*(unknown .*command|can't run this command)/is,
  /^Redis version needs/i,
  /\bENOENT\b/i,
];
/** Any other refusal, such as that of a cluster that is electing a master, may clear. It is given this long. */
const RETRY_MILLISECONDS = 30_000;
const CONNECT_MILLISECONDS = 10_000;
const CLOSE_MILLISECONDS = 3000;

export type Client = Redis | Cluster;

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
  /** Resolves when the server refuses something for good. */
  readonly refused: Promise<ExploreError>;
  /** Commands wait for a server that is away, for as long as it takes. */
  private readonly settings: ClientOptions;
  private readonly clients: Client[] = [];
  private isCluster = false;
  private refuse!: (error: ExploreError) => void;
  /** When the present run of refusals began, and when the last came, in milliseconds. */
  private refusals = { first: 0, last: Number.NEGATIVE_INFINITY };

  private readonly told = new Set<string>();
  private isAway = false;

  constructor(private readonly options: RedisOptions) {
    const parsed = parseUrl(options);
    this.address = `${parsed.host}:${parsed.port}`;
    this.queueName = `${options.name.replace(/[^\w.]+/g, "-").slice(0, 32)}-${hashOf(options.name).slice(0, 8)}`;
    this.settings = { ...parsed, maxRetriesPerRequest: null, retryStrategy: (times) => Math.min(100 * times, 2000) };
    this.refused = new Promise((resolve) => (this.refuse = resolve));
  }

  /** BullMQ's scripts need all of a queue's keys in one slot of a cluster, which the braces bring about. */
  get queuePrefix(): string {
    return this.isCluster ? `${PREFIX}:{${this.queueName}}` : PREFIX;
  }

  /**
   * A server that is not there at the start, or takes no writes, is a mistake. One that goes later is waited for.
   * A node of a cluster stands for the whole cluster.
   */
  async connect(): Promise<Client> {
    try {
      let client = await this.reach(new Redis({ ...this.settings, lazyConnect: true, disconnectTimeout: 100 }));
      // A user may lack the right to ask, and the write below then tells what is wrong.
      this.isCluster = /^cluster_enabled:1/m.test(await client.info("cluster").catch(() => ""));
      if (this.isCluster) {
        if (/^cluster_state:fail/m.test(await client.cluster("INFO"))) throw new Error("its cluster is down");
        client.disconnect();
        client = await this.reach(this.newCluster());
      }
      await client.del(`${PREFIX}:probe`);
      client.on("reconnecting", () => this.setAway(true));
      client.on("ready", () => this.setAway(false));
      client.on("error", this.trouble);
      return client;
    } catch (error) {
      this.disconnect();
      throw this.refusal(error);
    }
  }

  /** For a part of BullMQ that blocks on a connection of its own. It follows `connect`. */
  blockingConnection(): ClientOptions | Cluster {
    if (!this.isCluster) return this.settings;
    const cluster = this.newCluster();
    cluster.on("error", this.trouble);
    this.clients.push(cluster);
    return cluster;
  }

  disconnect(): void {
    for (const client of this.clients) client.disconnect();
  }

  private newCluster(): Cluster {
    const { host, port, retryStrategy, ...redisOptions } = this.settings;
    return new Cluster([{ host, port }], {
      redisOptions: { ...redisOptions, disconnectTimeout: 100 } as Cluster["options"]["redisOptions"],
      clusterRetryStrategy: retryStrategy as (times: number) => number,
      lazyConnect: true,
    });
  }

  private async reach(client: Client): Promise<Client> {
    this.clients.push(client);
    let timer: NodeJS.Timeout | undefined;
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error("it does not answer")), CONNECT_MILLISECONDS);
      client.on("error", reject);
      client.connect().then(resolve, reject);
    }).finally(() => clearTimeout(timer));
    return client;
  }

  private refusal(error: unknown): ExploreError {
    return new ExploreError(`Redis at ${this.address} cannot be used: ${this.describe(error)}`);
  }

  /**
   * Tells of each error once, and settles `refused` for one that will not clear. Every connection reports a lost server,
   * again and again, and `setAway` has told of that.
   */
  readonly trouble = (error: unknown): void => {
    const message = this.describe(error);
    if (/ECONN|EPIPE|ETIMEDOUT|Connection is closed|^LOADING|refresh slots/.test(message)) return;
    if (LASTING_REFUSALS.some((refusal) => refusal.test(message)) || this.hasLastedTooLong()) {
      this.refuse(this.refusal(error));
      return;
    }
    if (this.told.has(message)) return;
    if (this.told.size > 100) this.told.clear();
    this.told.add(message);
    this.options.onNotice?.(`Redis at ${this.address}: ${message}`);
  };

  /** Waits a few seconds for the work of closing, but does not wait for a server that is away. */
  async briefly(work: Promise<unknown>): Promise<void> {
    await Promise.race([work.catch(() => {}), sleep(this.isAway ? 0 : CLOSE_MILLISECONDS, undefined, { ref: false })]);
  }

  /** Whether refusals have gone on for `RETRY_MILLISECONDS`. A pause of a sixth of that starts the count again. */
  private hasLastedTooLong(): boolean {
    const now = performance.now();
    const { first, last } = this.refusals;
    this.refusals = { first: now - last > RETRY_MILLISECONDS / 6 ? now : first, last: now };
    return now - this.refusals.first > RETRY_MILLISECONDS;
  }

  private setAway(isAway: boolean): void {
    if (isAway === this.isAway) return;
    this.isAway = isAway;
    this.options.onNotice?.(`Redis at ${this.address} ${isAway ? "has gone; waiting for it" : "is back"}`);
  }

  /** A server may quote a command's arguments back. */
  private describe(error: unknown): string {
    const { password } = this.settings;
    const message =
      messageOf(error).replace(/ script: \w+, on @user_script.*/, "") ||
      ((error as NodeJS.ErrnoException).code ?? "no connection");
    return password ? message.replaceAll(password, "***") : message;
  }
}
