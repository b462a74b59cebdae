import { DirtyMap, monitorFootprint } from "@tandemsim/cpu";
import { type FrameReader, type Link, LinkSet } from "@tandemsim/link";
import type { RunSetup } from "../../model/setup.ts";
import { Message } from "./messages.ts";

/** Changes travel in lines of 64 bytes. */
const LINE_SHIFT = 6;
const LINES_PER_FRAME = 1024;

/** A stretch of shared state, and the lines of it that the other side lacks. */
interface Block {
  readonly bytes: Uint8Array;
  readonly stale: DirtyMap;
}

function blockOf(bytes: Uint8Array): Block {
  return { bytes, stale: new DirtyMap(bytes.length, LINE_SHIFT) };
}

/** The small buffers through which components share all but RAM. */
function tablesOf({ interconnect, watch, monitor }: RunSetup): Uint8Array[] {
  const { exchange, crossings, arbiter } = interconnect ?? {};
  const tables = [exchange, crossings, arbiter, watch?.buffer].flatMap((buffer) =>
    buffer ? new Uint8Array(buffer) : [],
  );
  return monitor
    ? [...tables, new Uint8Array(monitor.memory.buffer, monitor.offset, monitorFootprint(monitor.cores))]
    : tables;
}

/**
 * One end of a link between two copies of a run's shared state. Only the component whose turn it is uses that state,
 * so changes travel with the turn, and cannot conflict. Writes to RAM are reported; the tables are compared.
 */
export class Replica {
  /** The shared regions, and then the tables. */
  private readonly blocks: readonly Block[];
  /** For each table, what the other side has. */
  private readonly known = new Map<Block, Uint8Array>();

  constructor(
    private readonly link: Link,
    run: RunSetup,
  ) {
    const regions = run.shared.map(({ memory, offset, size }) => blockOf(new Uint8Array(memory.buffer, offset, size)));
    const tables = tablesOf(run).map(blockOf);
    for (const table of tables) this.known.set(table, new Uint8Array(table.bytes.length));
    this.blocks = [...regions, ...tables];
  }

  mark(region: number, offset: number, length: number): void {
    this.blocks[region].stale.mark(offset, length);
  }

  /** Queues the changes. Returns false if the link became congested first. */
  send(): boolean {
    const { link, blocks } = this;
    for (const [table, known] of this.known) {
      const { bytes } = table;
      for (let at = 0; at < bytes.length; at++) {
        if (bytes[at] === known[at]) continue;
        known[at] = bytes[at];
        table.stale.mark(at, 1);
      }
    }
    for (let index = 0; index < blocks.length; index++) {
      const { bytes, stale } = blocks[index];
      while (!stale.isEmpty) {
        if (link.isCongested) return false;
        const [offset, end] = stale.takeLast(LINES_PER_FRAME);
        link.begin(Message.Change, index).u32(offset).bytes(bytes.subarray(offset, end)).end();
      }
    }
    return true;
  }

  async sendAll(): Promise<void> {
    const links = new LinkSet([this.link]);
    while (!this.send()) await links.wait();
  }

  /** Applies a `Change`, and passes one to RAM on. */
  receive(frame: FrameReader, passOn?: (region: number, offset: number, length: number) => void): void {
    const block = this.blocks[frame.channel];
    const offset = frame.u32();
    const bytes = frame.bytes();
    if (block === undefined || offset + bytes.length > block.bytes.length) {
      throw this.link.malformed("a change lies outside the shared state");
    }
    block.bytes.set(bytes, offset);
    const known = this.known.get(block);
    if (known === undefined) passOn?.(frame.channel, offset, bytes.length);
    else known.set(bytes, offset);
  }
}

/** The same run, with a function that hears of each write to shared RAM. */
export function withWritesTo(run: RunSetup, mark: (region: number, offset: number, length: number) => void): RunSetup {
  const shared = run.shared.map((region, index) => {
    return { ...region, onWrite: (offset: number, length: number): void => mark(index, offset, length) };
  });
  return { ...run, shared };
}
