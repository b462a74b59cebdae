import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { runBackplane } from "@tandemsim/backplane";
import type { FileServer } from "@tandemsim/iss";
import { createRings, type Link, openRing, startProcess, startThread } from "@tandemsim/link";
import { CoreGroup, type GroupReport } from "../core-group.ts";
import { SimulationError } from "../errors.ts";
import { divide, type Execution, type ExecutionSetup, hasTypeInCode } from "../execution.ts";
import { type ComponentSetup, openFileServer } from "../setup.ts";
import { linkOf } from "../sync-options.ts";
import { sendAssignment } from "./assignment.ts";
import { closeLink, linkOptions } from "./callers.ts";
import { RemoteGroup } from "./remote-group.ts";
import { Replica, withWritesTo } from "./replica.ts";

/** By default each simulator has a thread or a process of its own, as in the paper, up to this many. */
const MOST_HOSTS = 16;
/** More at once could keep each other from saying hello in time. */
const STARTS_AT_ONCE = 8;

function namesOf(cores: readonly ComponentSetup[]): string {
  return cores.length > 2 ? `${cores[0].name} to ${cores.at(-1)?.name}` : cores.map(({ name }) => name).join(" and ");
}

/**
 * Runs the cores in threads, child processes or peers, each on a link to a backplane on the calling thread. That has
 * the shared devices, the foreign simulators' wrappers, and the original of all shared state.
 */
export class LinkedExecution implements Execution {
  readonly figures: Execution["figures"] = { threads: 0, regroupings: 0 };

  private readonly remotes: RemoteGroup[] = [];
  private readonly links: Link[] = [];
  private readonly local: CoreGroup;
  private readonly parts: ComponentSetup[][];
  private readonly sharesMemory: boolean;
  private readonly isInCode: boolean;
  private readonly spin: boolean;
  private files: FileServer | undefined;

  constructor(private readonly setup: ExecutionSetup) {
    const { run, cores, board, supervisor, options, callers } = setup;
    const ours = cores.filter(({ kind }) => kind !== "foreign");
    const peers = callers?.peers.length ?? 0;
    this.sharesMemory = peers === 0 && (options.listen !== undefined || linkOf(options) === "memory");
    this.isInCode = hasTypeInCode(run.interconnect?.wiring.private.flat());
    if (this.isInCode && !this.sharesMemory) {
      throw new SimulationError("a core's device whose type is given as an object cannot go to another process");
    }
    const { threads = "auto" } = options;
    const automatic =
      run.scheme === "periodic" ? MOST_HOSTS : run.scheme === "distributed" ? availableParallelism() : 1;
    const hosts = peers || (this.isInCode ? 1 : threads === "auto" ? automatic : threads);
    this.parts = divide(ours, Math.min(hosts, ours.length));
    this.figures.threads = Math.max(this.parts.length, 1);
    this.spin = !this.isInCode && (peers > 0 ? 0 : this.parts.length) < availableParallelism();
    this.local = new CoreGroup(
      {
        run: this.sharesMemory ? run : withWritesTo(run, (...range) => this.markFor(undefined, ...range)),
        cores: cores.slice(ours.length),
        takesHub: true,
      },
      board,
      { ...supervisor.hostFor(this.parts.length), foreign: callers?.foreign },
    );
  }

  async load(): Promise<string[]> {
    const { run, board, supervisor } = this.setup;
    const { parts, links, remotes } = this;
    await this.startHosts();
    const files = openFileServer(run);
    this.files = files;
    if (!this.sharesMemory) files.restore(run.resumed?.files ?? []);
    for (const [i, cores] of parts.entries()) {
      const replica = this.sharesMemory ? undefined : new Replica(links[i], run);
      for (const [region, length] of run.sharedContents.entries()) replica?.mark(region, 0, length);
      const passOn = (...range: [number, number, number]): void => this.markFor(replica, ...range);
      const services = { ...supervisor.hostFor(i), files, passOn, isStopped: (): boolean => board.stopped };
      remotes.push(new RemoteGroup(links[i], cores, run, replica, services));
    }
    if (!this.sharesMemory) {
      await Promise.all(parts.map((cores, i) => sendAssignment(links[i], { run, cores, spin: this.spin })));
    }
    const warnings: string[] = [];
    for (const group of [...remotes, this.local]) warnings.push(...(await group.load()));
    return warnings;
  }

  async run(): Promise<GroupReport[]> {
    const { run, board } = this.setup;
    const { local, remotes } = this;
    await Promise.all(remotes.map((remote) => remote.start()));
    const { requests, updates } = await local.runUnder(() =>
      runBackplane({
        board,
        processors: this.isInCode ? 0 : availableParallelism(),
        scheme: run.scheme,
        cycle: run.shortestCycle,
        peers: remotes,
        components: local.components,
        onWaiting: () => local.serveWaiter(),
        onSlice: async () => void (await local.breathe()),
      }),
    );
    this.figures.messages = { requests, updates };
    return [...(await Promise.all(remotes.map((remote) => remote.report()))), local.report()];
  }

  async close(failure: unknown): Promise<void> {
    await this.local.close();
    await Promise.all(this.links.flatMap((link) => closeLink(link, failure)));
    this.files?.close();
  }

  private markFor(source: Replica | undefined, region: number, offset: number, length: number): void {
    for (const { replica } of this.remotes) if (replica !== source) replica?.mark(region, offset, length);
  }

  private async startHosts(): Promise<void> {
    const { parts, links } = this;
    const peers = this.setup.callers?.peers ?? [];
    for (const [i, link] of peers.entries()) {
      link.peer = `${link.peer} (${namesOf(parts[i])})`;
      links.push(link);
    }
    const rings = this.sharesMemory && parts.length > 0 ? createRings(parts.length) : [];
    for (let first = peers.length; first < parts.length; first += STARTS_AT_ONCE) {
      const batch = parts
        .slice(first, first + STARTS_AT_ONCE)
        .map((cores, i) => this.startHost(cores, rings[first + i]));
      // All are awaited, so that none is left running if another fails.
      for (const start of await Promise.allSettled(batch)) if (start.status === "fulfilled") links.push(start.value);
      await Promise.all(batch);
    }
  }

  private async startHost(cores: ComponentSetup[], ring: ReturnType<typeof createRings>[0] | undefined): Promise<Link> {
    const { run, options } = this.setup;
    const entry = createRequire(import.meta.url).resolve("#simulator");
    const settings = linkOptions(options, `the ${ring ? "thread" : "process"} of ${namesOf(cores)}`);
    const assignment = { run, cores, spin: this.spin };
    if (ring === undefined) {
      return startProcess([process.execPath, entry], { ...settings, transport: linkOf(options) as "pipe" | "tcp" });
    }
    if (!this.isInCode) return startThread(entry, assignment, ring, settings);
    const { serveRun } = await import("./serve.ts");
    const [near, far] = await Promise.all([ring.near, ring.far].map((end) => openRing(end, settings)));
    // Its failure comes back over the link.
    serveRun(far, assignment).catch(() => {});
    return near;
  }
}
