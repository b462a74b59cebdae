import { type CallerFrame, DebugInfo, type FrameState } from "@tandemsim/dwarf";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { Frame } from "../model/stop-report.ts";

/** The debug information of all the images of one core. */
export class FirmwareSource {
  readonly files: readonly DebugInfo[];

  /** Cores with the same firmware share what has been read of it, if they are given the same `known`. */
  constructor(
    private readonly core: Pick<FirmwareCore, "setup" | "image">,
    known = new Map<Uint8Array, DebugInfo>(),
  ) {
    this.files = [core.setup.image, ...(core.setup.furtherImages ?? [])].map((bytes) => {
      const file = known.get(bytes) ?? new DebugInfo(bytes);
      known.set(bytes, file);
      return file;
    });
  }

  /**
   * The function at an address, and then those that it is inlined in. There is always one frame. For a return address,
   * `isReturn` gives the place of the call.
   */
  framesAt(pc: number, isReturn = false): Frame[] {
    const address = (isReturn ? pc - 1 : pc) >>> 0;
    const frames = this.fileAt(address)?.framesAt(address, !isReturn) ?? [];
    return (frames.length > 0 ? frames : [{}]).map(({ function: name, file = null, line = null }, index) => ({
      function: name ?? this.labelAt(address)?.name ?? null,
      file,
      line,
      pc: pc >>> 0,
      ...(index < frames.length - 1 && { isInlined: true }),
    }));
  }

  /** Whether an image has code at an address. For one with no sections, that is any of its contents. */
  isCode(at: number): boolean {
    if (this.fileAt(at) !== undefined) return true;
    if (this.files.every((file) => file.hasSections)) return false;
    return this.core.image.segments.some(
      ({ virtualAddress, data }) => at >= virtualAddress && at < virtualAddress + data.length,
    );
  }

  /** Where the function that holds an address starts, if it has a symbol with a size. */
  functionStart(address: number): number | undefined {
    return this.fileAt(address)?.functionSymbolAt(address)?.address;
  }

  /** The bytes of a function as its image has them. */
  codeAt(address: number, size: 2 | 4): number | undefined {
    if (this.functionStart(address) === undefined) return undefined;
    const segment = this.core.image.segments.find(
      ({ virtualAddress, data }) => address >= virtualAddress && address + size <= virtualAddress + data.length,
    );
    const offset = address - (segment?.virtualAddress ?? 0);
    return segment?.data.subarray(offset, offset + size).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  /** The nearest symbol in the code, which in assembly may be a mere label. */
  labelAt(address: number): { name: string; address: number } | undefined {
    const symbol = this.isCode(address) ? this.core.image.symbols.at(address) : undefined;
    return symbol?.size === 0 || this.functionStart(address) !== undefined ? symbol : undefined;
  }

  unwind(address: number, state: FrameState): CallerFrame | undefined {
    return this.fileAt(address)?.unwind(address, state);
  }

  private fileAt(address: number): DebugInfo | undefined {
    return this.files.find((file) => file.isCode(address));
  }
}
