import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { type Link, type LinkOptions, LinkSet, type Listener, listen, startProcess } from "@tandemsim/link";
import { folderOf } from "../../platform/files.ts";
import type { Platform } from "../../platform/platform.ts";
import type { ForeignLink } from "../components/foreign-simulator.ts";
import { SimulationError } from "../errors.ts";
import type { RunOptions } from "../run.ts";
import { type ListenOptions, linkOf, type SyncOptions } from "../sync-options.ts";
import { JOINER, PROTOCOL } from "./messages.ts";

/** How often those that have joined are looked at, while others are awaited. */
const POLL_MILLISECONDS = 250;
const DEFAULT_SECONDS = 60;

export function linkOptions({ linkTimeout = 5 }: SyncOptions, peer?: string): LinkOptions {
  return { protocol: PROTOCOL, peer, timeout: 1000 * linkTimeout };
}

/** A peer that is told why a run has failed can tell its own user. */
export function closeLink(link: Link, failure: unknown): Promise<void> {
  return failure instanceof Error ? link.fail(failure.message) : link.close();
}

/** A simulator that comes as source is missing until it is built, and the system's error would not say what to do. */
function checkBuilt(name: string, program: string, folder: string): void {
  const has = (file: string): boolean => existsSync(resolve(folder, file));
  if (!program.includes("/") || has(program) || !has("Makefile")) return;
  throw new SimulationError(`cannot start simulator ${name}: ${program} does not exist; run make in ${folder} first`);
}

/** The links to a run's foreign simulators, and to the peers that join it. */
export class Callers {
  readonly peers: Link[] = [];
  readonly foreign = new Map<string, ForeignLink>();

  constructor(
    private readonly platform: Platform,
    private readonly options: RunOptions,
  ) {}

  /** Starts those that have a command, and waits for the rest. */
  async gather(): Promise<void> {
    const { platform, options } = this;
    const transport = linkOf(options) === "tcp" ? "tcp" : "pipe";
    for (const { name, command } of platform.simulators ?? []) {
      if (command === undefined) continue;
      checkBuilt(name, command[0], folderOf(platform));
      const settings = linkOptions(options, `simulator ${name}`);
      this.addForeign(name, await startProcess(command, { ...settings, transport, cwd: folderOf(platform) }));
    }
    if (options.listen !== undefined) await this.admitAll(options.listen);
  }

  async close(failure: unknown): Promise<void> {
    await Promise.all(this.links.map((link) => closeLink(link, failure)));
  }

  private get links(): Link[] {
    return [...this.peers, ...[...this.foreign.values()].map(({ link }) => link)];
  }

  private addForeign(name: string, link: Link): void {
    const links = new LinkSet([link], { spin: availableParallelism() > 1 });
    link.peer = `simulator ${name}`;
    this.foreign.set(name, { link, wait: () => links.wait() });
  }

  private async admitAll(settings: ListenOptions): Promise<void> {
    const { platform, options, peers } = this;
    const { address, token, allowRemote, seconds = DEFAULT_SECONDS } = settings;
    const awaited = new Set(platform.simulators?.flatMap(({ name, command }) => (command ? [] : name)));
    const wanted = settings.peers ?? (awaited.size > 0 ? 0 : 1);
    const cores = platform.cores.length + (platform.generators?.length ?? 0);
    if (wanted > cores) throw new SimulationError(`${wanted} peers are too many for a platform with ${cores} cores`);
    const refuse = (cause: string): void => options.onWarning?.(`a caller was refused: ${cause}`);
    const onRefused = ({ message }: Error): void => refuse(message);
    const listener = await listen(address, { ...linkOptions(options), token, allowRemote, onRefused });
    const end = performance.now() + 1000 * seconds;
    try {
      settings.onListening?.(listener.address);
      while (peers.length < wanted || awaited.size > 0) {
        if (options.signal?.aborted || performance.now() > end) {
          const missing = [
            ...(peers.length < wanted ? [`${wanted - peers.length} of ${wanted} peers`] : []),
            ...awaited,
          ];
          const cause = options.signal?.aborted ? "interrupted" : `gave up after ${seconds} s`;
          throw new SimulationError(`${cause}, still waiting at ${listener.address} for ${missing.join(", ")}`);
        }
        const link = await this.accept(listener);
        if (link === undefined) continue;
        if (link.peerName === JOINER && peers.length < wanted) peers.push(link);
        else if (awaited.delete(link.peerName)) this.addForeign(link.peerName, link);
        else {
          const cause = `the run is not waiting for ${JSON.stringify(link.peerName)}`;
          refuse(cause);
          await link.fail(cause);
        }
      }
    } finally {
      await listener.close();
    }
  }

  /** Undefined if nobody has come for a while. Throws if one that came earlier has failed. */
  private async accept(listener: Listener): Promise<Link | undefined> {
    for (const link of this.links) if (link.receive() !== undefined) throw link.malformed("it spoke before the start");
    const signal = AbortSignal.timeout(POLL_MILLISECONDS);
    try {
      return await listener.accept(signal);
    } catch (error) {
      if (signal.aborted) return undefined;
      throw error;
    }
  }
}
