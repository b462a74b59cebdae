import type { FrontEnd } from "../instruction-set.ts";
import type { ElfImage } from "../load/image.ts";
import type { InstrumentationOptions } from "../options.ts";
import type { CoreParts } from "../parts.ts";
import type { Introspection } from "../state/introspection.ts";
import { layOutCore, type Placement } from "../state/layout.ts";
import type { Emitter } from "../translate/emit/frame.ts";
import { AccessLog } from "./access-log.ts";
import { CallGraph } from "./call-graph.ts";
import { type CodeCounts, Coverage, readCoverage } from "./coverage.ts";
import { MemoryCheck } from "./memory-check/memory-check.ts";
import { MemoryRecords } from "./memory-check/records.ts";
import { type InstrumentPlan, instrumentBytes, tablesAt } from "./plan.ts";
import { Tables } from "./tables.ts";
import { Toolbox } from "./toolbox.ts";

/** The instruments of one core, for its option `instrumentation`. Those of the plan are there once the core has been made. */
export class Instruments implements InstrumentationOptions {
  readonly bytes: number;
  callGraph: CallGraph | undefined;
  memoryCheck: MemoryCheck | undefined;
  accessLog: AccessLog | undefined;

  private connect: ((isActive: boolean) => void) | undefined;

  /** Cores that run in one main memory must be given the same `records`. */
  constructor(
    private readonly plan: InstrumentPlan,
    private readonly image: ElfImage,
    private readonly records = new MemoryRecords(),
  ) {
    this.bytes = instrumentBytes(plan);
  }

  /** @internal */
  attach(parts: CoreParts, frontEnd: FrontEnd, introspection: Introspection, discardTranslations: () => void): void {
    const { plan, image } = this;
    const tables = new Tables(parts, plan);
    const tool = { parts, executor: frontEnd, emitter: frontEnd.emitter as Emitter, introspection, image, tables };
    if (plan.callGraph) this.callGraph = new CallGraph(tool);
    if (plan.checksMemory) this.memoryCheck = new MemoryCheck(tool, this.records);
    if (plan.logsAccesses) this.accessLog = new AccessLog(tool);
    // The check of memory comes first, since it may stop before an instruction that the others would have counted.
    const tools = [
      this.memoryCheck,
      plan.coverage && new Coverage(tool, plan.coverage),
      this.callGraph,
      this.accessLog,
    ];
    const toolbox = new Toolbox(
      tables,
      tools.filter((each) => each !== undefined),
    );
    parts.instruments = parts.space.instruments = toolbox;
    this.connect = (isActive) => {
      parts.instruments = parts.space.instruments = isActive ? toolbox : undefined;
      discardTranslations();
    };
  }

  /** They see nothing of what the core does while they are off. It must be as they left it when they are switched on again. */
  setActive(isActive: boolean): void {
    this.connect?.(isActive);
  }
}

/** Reads the counts of the core with this `index` and `placement`, on any thread, while it is not running. */
export function coverageOf(plan: InstrumentPlan, placement: Placement, index: number): CodeCounts[] {
  const { coverage, nodes } = tablesAt(layOutCore(plan.ram, placement, index).instruments, plan);
  return readCoverage(new Int32Array(placement.memory.buffer, coverage, (nodes - coverage) / 4), plan.coverage ?? []);
}
