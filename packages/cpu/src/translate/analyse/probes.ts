// Decides which accesses to main memory look at their rights. One look serves the accesses of a block near one pointer.
import { Touch } from "../../memory/address-space.ts";
import { type Instruction, NO_BASE } from "../../state/instruction.ts";
import { type Block, type Graph, type Probe, Role } from "./graph.ts";
import { follow, type Pointers } from "./spans.ts";

/** A probe covers at most this many words. */
const MOST_WORDS = 16;

/** One access that takes turns makes a simple loop about twice as slow, and a counted one four times. */
const TOLERATED_TURNS = { simple: 64, counted: 1024 };

function maskOf(bytes: number): number {
  return (1 << Math.ceil(bytes / 4)) - 1;
}

/** Adds an access at a distance from the probe's own address, which is that of a word. Returns whether it fits. */
function widen(probe: Probe, distance: number, bytes: number, writes: boolean): boolean {
  const first = distance & ~3;
  const start = Math.min(probe.start, first);
  const end = Math.max(probe.start + 4 * (32 - Math.clz32(probe.reads | probe.writes)), distance + bytes);
  if (end - start > 4 * MOST_WORDS) return false;
  const words = maskOf(bytes) << ((first - start) / 4);
  probe.reads = (probe.reads << ((probe.start - start) / 4)) | words;
  probe.writes = (probe.writes << ((probe.start - start) / 4)) | (writes ? words : 0);
  probe.start = start;
  return true;
}

/** It must follow `CheckPlacer`: a probe may take in only what has been proved to lie in the memory before it. */
export function placeProbes({ nodes, loop }: Block, literals: Graph["literals"]): void {
  const pointers: Pointers<Probe> = [];
  for (const node of nodes) {
    // A commit ends all rights.
    if (node.role === Role.Call || node.token !== 0) pointers.length = 0;
    if (node.role !== Role.Execute) continue;
    const { access } = node.summary;
    if (loop?.isSimple)
      (node.insn as Instruction).toleratedTurns = loop.tripCount ? TOLERATED_TURNS.counted : TOLERATED_TURNS.simple;
    if (access !== undefined && !node.isStreamed && !literals.has(node.insn as Instruction)) {
      const { base, displacement, size, bytes, writes, isExclusive } = access;
      const isPlain =
        base !== NO_BASE && displacement !== undefined && !node.isPredicated && !isExclusive && node.token === 0;
      const pointer = isPlain && node.span === undefined ? pointers[base] : undefined;
      if (pointer === undefined || !widen(pointer.origin, pointer.distance + (displacement as number), bytes, writes)) {
        node.probe = { start: 0, reads: maskOf(bytes), writes: writes ? maskOf(bytes) : 0 };
        // A check of its own gives later accesses another origin than that of any probe so far.
        if (node.span !== undefined && isPlain) forget(pointers, pointers[base]?.origin);
        // An access to ROM goes round its probe.
        if (isPlain && size === 4 && (node.insn as Instruction).touched < Touch.Shared)
          pointers[base] = { origin: node.probe, distance: -displacement };
      }
    }
    follow(node, pointers);
  }
}

function forget(pointers: Pointers<Probe>, probe: Probe | undefined): void {
  for (const [local, pointer] of pointers.entries()) if (pointer?.origin === probe) pointers[local] = undefined;
}
