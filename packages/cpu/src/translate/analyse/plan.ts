import { Touch } from "../../memory/address-space.ts";
import { type CoreParts, isCheckedAt, isPaged } from "../../parts.ts";
import type { Cache } from "../../state/cache.ts";
import type { CoreHooks } from "../../state/hooks.ts";
import { Flow, type Instruction, NO_KEY, stallBefore, waitsFor } from "../../state/instruction.ts";
import { MAX_WAIT_STATES } from "../convention.ts";
import { unitsOfCode } from "../grants.ts";
import { formBlocks } from "./blocks.ts";
import { placeCodeChecks } from "./code-checks.ts";
import { analyseLocals } from "./dataflow.ts";
import { type Block, type Graph, type Item, type Loop, type Node, Role } from "./graph.ts";
import { classifyLoops, flatten, isHeader, nestLoops } from "./loops.ts";
import { placeProbes } from "./probes.ts";
import { CheckPlacer } from "./spans.ts";
import { placeStreams } from "./streams.ts";
import type { Analyser } from "./summary.ts";

/** Straight code checks the budget about this often, which bounds what is interpreted before a deadline. */
export const CHECK_INTERVAL = 160;
/** The longest path then has a miss at every access, so it is many times as long as the likely one. */
const CHECK_INTERVAL_WITH_CACHES = 4 * CHECK_INTERVAL;

/** A region, ready to be emitted. */
export interface Plan {
  readonly items: readonly Item[];
  /** Where it can be entered, by key. The first is the most likely. */
  readonly entries: ReadonlyMap<number, Block>;
  readonly turns: Graph["turns"];
  readonly literals: Graph["literals"];
}

export function planRegion(graph: Graph, parts: CoreParts, analyser: Analyser, cautious: ReadonlySet<number>): Plan {
  const items = nestLoops(formBlocks([...graph.entries, ...graph.turns]));
  const order = flatten(items);
  const entries = new Map(graph.entries.map((node) => [node.key, node.block as Block]));
  addLoopEntries(order, entries);
  placeFetches(order, parts);
  placeBudgetChecks(order, parts);
  classifyLoops(order);
  const checks = new CheckPlacer(graph.literals, cautious, (key) => isCheckedAt(parts, key));
  for (const block of order) checks.place(block);
  for (const block of parts.transaction === undefined ? [] : order) {
    if (isHeader(block)) placeStreams(block.loop as Loop, graph.literals, cautious);
    placeProbes(block, graph.literals);
  }
  parts.instruments?.plan(order);
  if (parts.hooks !== undefined) placeHooks(order, parts.hooks);
  analyseLocals(order, analyser);
  return { items, entries, turns: graph.turns, literals: graph.literals };
}

/** Most stops happen at a loop's budget check, so every loop gets an entry: its header, if that can be one. */
function addLoopEntries(order: readonly Block[], entries: Map<number, Block>): void {
  const served = new Set<Loop>();
  for (const block of order) {
    const [node] = block.nodes;
    if (block.loop === null || served.has(block.loop)) continue;
    const canEnter = node.isInstructionStart && node.interlock === 0 && node.inlined === null && !entries.has(node.key);
    if (entries.get(node.key) !== block && !canEnter) continue;
    node.isEntry = true;
    entries.set(node.key, block);
    served.add(block.loop);
  }
}

/** The hooks of a block are called by the jump that leads to it, since code may also be entered where no block starts. */
function placeHooks(order: readonly Block[], hooks: CoreHooks): void {
  for (const node of order.flatMap((block) => block.nodes)) {
    if (node.role !== Role.Execute && node.role !== Role.Test) continue;
    node.hasCodeHook = node.isInstructionStart && hooks.coversCode((node.key & ~1) >>> 0);
    const isJump = (node.insn as Instruction).flow !== Flow.None;
    node.tracesBlock = isJump && hooks.tracesBlocks;
    if (isJump && hooks.blockRange !== undefined)
      node.hasBlockHook = node.nextBlock === NO_KEY || hooks.coversBlock((node.nextBlock & ~1) >>> 0);
    node.mayExit ||= node.hasCodeHook || node.hasBlockHook;
  }
}

const NOWHERE = -1;

/**
 * Sets `mark` in each instruction that may be the first of a run in one unit of memory. `unitOf` gives the unit of an
 * instruction, or `NOWHERE` for one that never continues a run, or undefined for one that is of no concern.
 */
function markRuns(
  order: readonly Block[],
  unitOf: (node: Node) => number | undefined,
  mark: "startsLine" | "startsPage",
): void {
  const lastUnits = new Int32Array(order.length).fill(NOWHERE);
  for (const block of order) {
    const before = block.predecessors.map(({ id }) => lastUnits[id]);
    let previous = block.nodes[0].isEntry || before.some((unit) => unit !== before[0]) ? NOWHERE : before[0];
    for (const node of block.nodes) {
      if (node.role === Role.Call) previous = NOWHERE;
      const unit = node.isInstructionStart ? unitOf(node) : undefined;
      if (unit === undefined) continue;
      if (unit !== previous || unit === NOWHERE) node[mark] = true;
      previous = unit;
    }
    lastUnits[block.id] = previous;
  }
}

/** A hit changes nothing in a cache or in the table of rights, so only the first instruction of a run need look. */
function placeFetches(order: readonly Block[], parts: CoreParts): void {
  const { instructionCache, code, ram, policy } = parts;
  const lineOf = ({ insn }: Node): number | undefined => {
    const offset = code.placeOf(insn as Instruction);
    return offset < ram.size ? offset >>> (instructionCache as Cache).lineShift : undefined;
  };
  const pageOf = ({ insn }: Node): number => {
    const [first, second] = unitsOfCode(parts, insn as Instruction).keys();
    return second === undefined ? first : NOWHERE;
  };
  if (instructionCache !== undefined) markRuns(order, lineOf, "startsLine");
  if (isPaged(parts)) placeCodeChecks(order);
  else if (policy.checks(order[0].nodes[0].key)) markRuns(order, pageOf, "startsPage");
}

function worstCycles(
  node: Node,
  { shared, instructionCache, dataCache, timing, dataLatency, banks }: CoreParts,
): number {
  if (node.role !== Role.Execute && node.role !== Role.Test) return 0;
  const insn = node.insn as Instruction;
  const before =
    insn.fetchCycles +
    stallBefore(timing, insn, node.interlock) +
    (node.startsLine ? (instructionCache?.penalty ?? 0) : 0);
  if (node.role === Role.Test) return before + insn.skippedCycles;
  const accesses = node.summary.access?.count ?? 0;
  let waits = accesses * (2 * (dataCache?.penalty ?? 0) + dataLatency);
  if (insn.touched & Touch.Slow) waits += accesses * banks.reduce((most, bank) => Math.max(most, bank.dataLatency), 0);
  for (let index = 0; accesses > 0 && insn.touched >= Touch.Shared && index < shared.length; index++) {
    if (insn.touched & (Touch.Shared << index)) waits = Math.max(waits, waitsFor(shared[index], index, insn, accesses));
  }
  return before + insn.cycles + Math.max(waits, node.callsInterpreter ? MAX_WAIT_STATES : 0);
}

/** No instruction may start after the budget ends, so each check asks for the longest path to the next one. */
function placeBudgetChecks(order: readonly Block[], parts: CoreParts): void {
  const interval =
    (parts.dataCache ?? parts.instructionCache) === undefined ? CHECK_INTERVAL : CHECK_INTERVAL_WITH_CACHES;
  for (const block of order) {
    const [first] = block.nodes;
    block.checksBudget = first.isEntry || first.role === Role.Returned || isHeader(block);
  }
  for (let i = order.length - 1; i >= 0; i--) {
    const block = order[i];
    for (const next of block.successors) if (!next.checksBudget) block.need = Math.max(block.need, next.need);
    for (const node of block.nodes) block.need += worstCycles(node, parts);
    if (block.need > interval) block.checksBudget = true;
  }
}
