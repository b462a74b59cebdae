import type { MemoryCheck, MemoryError } from "@tandemsim/cpu/instruments";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { Analysis, Finding, StackResult } from "../model/analysis.ts";
import type { Frame } from "../model/stop-report.ts";
import type { RunObserver } from "../observe/observed-execution.ts";
import type { StoppableRun } from "../observe/stoppable-run.ts";
import type { Sources } from "./sources.ts";
import type { Suppression } from "./suppression.ts";

/** Gives each error of the cores' checks of memory its backtrace, and gathers them. */
export class MemoryObserver implements RunObserver {
  readonly needsState = false;
  readonly nextTick = Number.POSITIVE_INFINITY;

  private cores: [FirmwareCore, MemoryCheck][] = [];
  private readonly backtraces = new WeakMap<MemoryError, Frame[]>();
  private lastTick = Number.POSITIVE_INFINITY;

  constructor(
    private readonly sources: Sources,
    private readonly suppression: Suppression,
  ) {}

  attach({ subsystems }: StoppableRun): void {
    this.cores = subsystems.flatMap(({ core }) =>
      core?.instruments?.memoryCheck ? [[core, core.instruments.memoryCheck]] : [],
    );
    this.suppression.addFrom(this.cores.map(([core]) => core));
    for (const [core, check] of this.cores) {
      check.accepts = (error) => {
        const backtrace = this.sources.of(core).backtrace({ registers: { pc: error.pc, sp: error.stackPointer } });
        this.backtraces.set(error, backtrace);
        const variable = error.address === undefined ? undefined : this.sources.variableAt(core, error.address);
        return !this.suppression.covers(variable, backtrace);
      };
    }
  }

  reach(): void {}

  /** Other cores may have run past a fault. */
  end(tick: number, hasFailed: boolean): void {
    if (hasFailed) this.lastTick = tick;
  }

  analysis(): Analysis {
    const errors = this.cores.flatMap(([core, check]) =>
      check.errors.map((error) => ({ core, error, tick: error.cycle * core.setup.cycle })),
    );
    return {
      findings: errors
        .filter(({ tick }) => tick <= this.lastTick)
        .sort((a, b) => a.tick - b.tick)
        .map(({ core, error }) => this.findingOf(core, error)),
      stacks: this.cores.flatMap(([core, check]) => this.stacksOf(core, check)),
    };
  }

  private findingOf(core: FirmwareCore, error: MemoryError): Finding {
    const { kind, message, cycle, pc, address = null, block } = error;
    const callAt = (returnAddress: number): Frame => this.sources.of(core).source.framesAt(returnAddress, true)[0];
    return {
      ...{ kind, message, core: core.setup.name, cycle, pc, address, backtrace: this.backtraces.get(error) ?? [] },
      ...(block && { allocatedAt: callAt(block.allocatedAt) }),
      ...(block?.freedAt !== undefined && { freedAt: callAt(block.freedAt) }),
    };
  }

  private stacksOf(core: FirmwareCore, check: MemoryCheck): StackResult[] {
    return check
      .stackUses()
      .sort((a, b) => b.top - a.top)
      .map(({ top, low, limit }) => {
        const symbol = core.image.symbols.at(top - 1);
        return {
          core: core.setup.name,
          name: symbol?.size ? symbol.name : null,
          top,
          used: top - low,
          size: top - limit,
        };
      });
  }
}
