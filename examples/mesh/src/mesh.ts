import type { Interconnect, InterconnectContext, InterconnectFigures, Transaction } from "@tandemsim/devices";
import type { Thread } from "@tandemsim/kernel";
import { type Grid, type Node, place, route } from "./grid.ts";

export type MeshOptions = { [Key in keyof Grid]: Grid[Key] } & {
  readonly flitBytes: number;
  readonly hopCycles: number;
};

/** One direction of a connection. It carries one flit in each cycle, and whole packets in their order of arrival. */
interface Link {
  readonly name: string;
  /** The tick from which it can take another packet. */
  freeAt: number;
  packets: number;
  flits: number;
  waitedTicks: number;
}

const nameOf = ({ x, y }: Node): string => `${x},${y}`;

/** A packet-switched mesh with virtual cut-through, whose routers have room for every packet that has to wait. */
export class Mesh implements Interconnect {
  private readonly nodes: ReadonlyMap<string, Node>;
  private readonly links = new Map<string, Link>();
  private readonly paths = new Map<string, readonly Link[]>();
  private packets = 0;
  private hops = 0;

  constructor(
    private readonly context: InterconnectContext,
    private readonly options: MeshOptions,
  ) {
    this.nodes = place(context, options);
  }

  /** A request and its response are a packet each: one flit of header, and the data if it goes that way. */
  *transport({ master, target, command, length, deliver }: Transaction): Thread {
    const [from, to] = [this.context.masters[master], this.context.targets[target]];
    const dataFlits = Math.ceil(length / this.options.flitBytes);
    yield* this.send(from, to, 1 + (command === "read" ? 0 : dataFlits));
    yield* deliver();
    yield* this.send(to, from, 1 + (command === "write" ? 0 : dataFlits));
  }

  figures(cycles: number): InterconnectFigures {
    const { width, height } = this.options;
    const { cycle } = this.context;
    const rows = [...this.links.values()]
      .filter(({ packets }) => packets > 0)
      .sort((one, other) => other.flits - one.flits || (one.name < other.name ? -1 : 1))
      .map(({ name, freeAt, packets, flits, waitedTicks }) => {
        // A run that is cut short leaves flits that are booked for a later time.
        const sent = flits - Math.max(freeAt / cycle - cycles, 0);
        return [name, packets, flits, (100 * sent) / cycles, waitedTicks / cycle / packets];
      });
    const columns = ["link", "packets", "flits", "load %", "mean wait"];
    return {
      facts: { size: `${width}x${height}`, packets: this.packets, "mean hops": this.hops / Math.max(this.packets, 1) },
      tables: [{ title: "Link load", columns, rows, bars: "load %" }],
    };
  }

  /** Ends when the packet's last flit has arrived. */
  private *send(from: string, to: string, flits: number): Thread {
    const { context } = this;
    const path = this.pathOf(from, to);
    this.packets++;
    this.hops += path.length - 2;
    for (const link of path) {
      const wait = Math.max(link.freeAt - context.now, 0);
      link.freeAt = context.now + wait + flits * context.cycle;
      link.packets++;
      link.flits += flits;
      link.waitedTicks += wait;
      yield wait + this.options.hopCycles * context.cycle;
    }
    if (flits > 1) yield (flits - 1) * context.cycle;
  }

  /** From an endpoint into its router, from router to router, and out to the other endpoint. */
  private pathOf(from: string, to: string): readonly Link[] {
    const key = `${from}\n${to}`;
    let path = this.paths.get(key);
    if (path === undefined) {
      const routers = route(this.nodes.get(from) as Node, this.nodes.get(to) as Node).map(
        (node) => `(${nameOf(node)})`,
      );
      const stops = [from, ...routers, to];
      path = stops.slice(1).map((stop, index) => this.linkNamed(`${stops[index]} > ${stop}`));
      this.paths.set(key, path);
    }
    return path;
  }

  private linkNamed(name: string): Link {
    const link = this.links.get(name) ?? { name, freeAt: 0, packets: 0, flits: 0, waitedTicks: 0 };
    this.links.set(name, link);
    return link;
  }
}
