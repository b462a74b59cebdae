// Finds the loops whose laps can be counted from registers, and the accesses in them that move by a fixed stride.
import { type Instruction, NO_BASE } from "../../state/instruction.ts";
import { Block, type Graph, type Induction, type Loop, type Node, Role, type Stream, type TripCount } from "./graph.ts";
import { follow, isSame, mayHaveGuards, type Pointer, type Pointers } from "./spans.ts";
import type { AccessShape } from "./summary.ts";

/** In bytes. With a longer stride each lap has a line of its own, and a probe is as cheap. */
export const LONGEST_STRIDE = 64;
const LOCALS = 32;
const ZERO: Pointer<number> = { origin: NO_BASE, distance: 0 };

function localsIn(mask: number): number[] {
  const locals: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) locals.push(31 - Math.clz32(rest & -rest));
  return locals;
}

function meet(first: Pointers<number> | undefined, second: Pointers<number>): Pointers<number> {
  return first?.map((pointer, local) => (isSame(pointer, second[local]) ? pointer : undefined)) ?? second;
}

/** Follows one lap of an innermost simple loop, with every local counted from its value at the header. */
class Lap {
  private readonly before = new Map<Node, Pointers<number>>();
  private end: Pointers<number> | undefined;
  /** The tests that may end the loop, but for those that lead to code which has never run. */
  private readonly exits: Block[] = [];
  private readonly rareExits: Block[] = [];
  /** The sums of two locals' values at the header. They are the origins from `LOCALS` up. */
  private readonly sums: Pick<Stream, "base" | "index" | "shift">[] = [];

  constructor(private readonly loop: Loop) {
    const starts = new Map<Block, Pointers<number>>();
    starts.set(
      loop.header,
      Array.from({ length: LOCALS }, (_, origin) => ({ origin, distance: 0 })),
    );
    for (const block of loop.items as Block[]) {
      const pointers = [...(starts.get(block) ?? [])];
      for (const node of block.nodes) {
        if (node.role === Role.Test || node.summary.access || node.summary.writes) this.before.set(node, [...pointers]);
        if (node.role === Role.Execute) this.follow(node, pointers);
      }
      for (const next of block.successors) {
        if (next === loop.header) this.end = meet(this.end, pointers);
        else if (next.loop === loop) starts.set(next, meet(starts.get(next), pointers));
        else (next.nodes[0].role === Role.Uncovered ? this.rareExits : this.exits).push(block);
      }
    }
  }

  get tripCount(): TripCount | undefined {
    if (this.exits.length > 1) return undefined;
    const candidates = this.exits.length === 1 ? this.exits : this.rareExits;
    return candidates.map((block) => this.countAt(block)).find((count) => count !== undefined);
  }

  streamOf(node: Node, { base, displacement, index, size, bytes, writes }: AccessShape): Stream | undefined {
    const pointers = this.before.get(node) as Pointers<number>;
    const address =
      displacement === undefined
        ? index && this.add(pointers[base], pointers[index.local], index.shift)
        : pointers[base];
    if (address === undefined) return undefined;
    const { shift, ...terms } = this.sums[address.origin - LOCALS] ?? {
      base: address.origin,
      index: NO_BASE,
      shift: 0,
    };
    const [pointer, scaled] = [terms.base, terms.index].map((origin) => this.inductionOf({ origin, distance: 0 }));
    if (!pointer || !scaled || pointer.local === NO_BASE) return undefined;
    const stride = pointer.stride + (scaled.stride << shift);
    if (Math.abs(stride) > LONGEST_STRIDE || (stride % 4 !== 0 && Math.abs(stride) > 4)) return undefined;
    const start = address.distance + (displacement ?? 0);
    // The words of a narrow access depend on its address, so it is marked by having none.
    const words = size === 4 ? 2 ** (bytes / 4) - 1 : 0;
    return { base: pointer.local, index: scaled.local, shift, stride, writes, start, bytes, words };
  }

  private follow(node: Node, pointers: Pointers<number>): void {
    const { sum } = node.summary;
    const value = sum && !node.isPredicated ? this.add(pointers[sum.base], pointers[sum.index], sum.shift) : undefined;
    follow(node, pointers, ZERO);
    if (sum !== undefined) pointers[sum.to] = value;
  }

  private add(
    base: Pointer<number> | undefined,
    index: Pointer<number> | undefined,
    shift: number,
  ): Pointer<number> | undefined {
    if (!base || !index || base.origin >= LOCALS || index.origin >= LOCALS) return undefined;
    const distance = base.distance + (index.distance << shift);
    if (index.origin === NO_BASE) return { origin: base.origin, distance };
    return { origin: LOCALS + this.sums.push({ base: base.origin, index: index.origin, shift }) - 1, distance };
  }

  private inductionOf(pointer: Pointer<number> | undefined): Induction | undefined {
    if (pointer === undefined) return undefined;
    const local = pointer.origin;
    const after = local === NO_BASE ? ZERO : this.end?.[local];
    return after?.origin === local ? { local, stride: after.distance } : undefined;
  }

  /** The operands are those of the block's test, or those of the instruction that has set the flags for it. */
  private countAt({ nodes }: Block): TripCount | undefined {
    const test = nodes[nodes.length - 1];
    const tests = test.role === Role.Test ? (test.summary.tests as number) : 0;
    const setter = [...nodes].reverse().find((node) => node !== test && node.summary.writes & tests);
    const direct = this.countFrom(test, tests, 0);
    if (direct !== undefined || setter === undefined || setter.summary.access !== undefined) return direct;
    return this.countFrom(setter, setter.summary.reads, setter.summary.comparand ?? 0);
  }

  private countFrom(node: Node, operands: number, constant: number): TripCount | undefined {
    const values = localsIn(operands).map((local) => this.before.get(node)?.[local]);
    if (values.length === 1) values.push({ origin: NO_BASE, distance: constant });
    if (this.inductionOf(values[0])?.stride === 0) values.reverse();
    const [counter, bound] = values.map((value) => this.inductionOf(value));
    if (values.length !== 2 || !counter || !bound || counter.stride === 0 || counter.stride === bound.stride)
      return undefined;
    const [left, right] = values as Pointer<number>[];
    return { counter, bound, distance: left.distance - right.distance };
  }
}

/** Takes in a stream of whole words near it, if one request can serve both. */
function join(stream: Stream, other: Stream): boolean {
  const isAlike = stream.base === other.base && stream.index === other.index && stream.shift === other.shift;
  if (!isAlike || stream.words === 0 || other.words === 0 || (other.start - stream.start) % 4 !== 0) return false;
  const start = Math.min(stream.start, other.start);
  const bytes = Math.max(stream.start + stream.bytes, other.start + other.bytes) - start;
  if (bytes > LONGEST_STRIDE) return false;
  const [own, others] = [stream, other].map((each) => each.words << ((each.start - start) / 4));
  if (stream.writes !== other.writes) return stream.writes && (others & ~own) === 0;
  Object.assign(stream, { start, bytes, words: own | others });
  return true;
}

/** It must follow `CheckPlacer`. A guard keeps the first access of each stream in the memory, so the loop must be one that may have guards. */
export function placeStreams(loop: Loop, literals: Graph["literals"], cautious: ReadonlySet<number>): void {
  if (!mayHaveGuards(loop.header, cautious) || !loop.items.every((item) => item instanceof Block)) return;
  const lap = new Lap(loop);
  const { tripCount } = lap;
  if (tripCount === undefined) return;
  // Each lap runs these nodes. Writes come first, since a right to write serves a read too.
  const nodes = [...loop.header.nodes];
  for (
    let [next, other] = loop.header.successors;
    !other && next.predecessors.length === 1;
    [next, other] = next.successors
  )
    nodes.push(...next.nodes);
  if ((loop.items as Block[]).some((block) => block.nodes.some(({ token }) => token !== 0))) return;
  for (const node of nodes.sort((a, b) => Number(!!b.summary.access?.writes) - Number(!!a.summary.access?.writes))) {
    const { access } = node.summary;
    if (node.role !== Role.Execute || !access || access.isExclusive || node.isPredicated || node.insn?.touched !== 0)
      continue;
    const stream = literals.has(node.insn as Instruction) ? undefined : lap.streamOf(node, access);
    if (stream === undefined) continue;
    node.isStreamed = true;
    const { base, index, shift, start: distance, bytes: end, writes } = stream;
    // It keeps its own check, and the guard only tells the translator if the stream lies elsewhere.
    if (node.span !== undefined)
      loop.guards.push({
        base,
        index,
        shift,
        distance,
        span: { start: 0, end, alignment: access.size, writes, banks: 0 },
        isInvariant: true,
      });
    if (!loop.streams.some((each) => join(each, stream))) loop.streams.push(stream);
  }
  if (loop.streams.length > 0) loop.tripCount = tripCount;
}
