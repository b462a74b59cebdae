// Recognises bytes that were never meant to run, through which a core would otherwise slide in silence. Only decoding looks,
// so running costs nothing.

import { describeKey } from "../load/symbols.ts";
import { ZERO_BLOCK_BYTES } from "../memory/code-cache.ts";
import type { CoreParts } from "../parts.ts";
import { GuestFault } from "../state/guest-fault.ts";
import type { Instruction } from "../state/instruction.ts";
import { hex } from "../state/layout.ts";
import type { Executor } from "./executor.ts";

/** For the stack to get the blame for overwritten code, its pointer must be this near below, or this near and in a function. */
const NEAR_BYTES = 1 << 9;
const MAX_FRAME_BYTES = 1 << 16;

export class WildCode {
  constructor(
    private readonly parts: CoreParts,
    private readonly executor: Executor,
  ) {}

  readonly includes = (insn: Instruction): boolean =>
    insn.displacement === 0 &&
    (this.isUnderStack(insn) || this.isUnwritten(insn)) &&
    this.parts.hooks?.names((insn.key & ~1) >>> 0) !== true;

  /** For an instruction that it `includes`. Throws `GuestFault`, unless the instruction is going to trap anyway. */
  check(insn: Instruction): void {
    const { parts, executor } = this;
    const { cpu } = parts;
    const address = (insn.key & ~1) >>> 0;
    const place = describeKey(parts, insn.key);
    if (this.isUnderStack(insn)) {
      const cause = `the stack has grown down to ${hex(this.stackPointer)}, and has overwritten the code at PC ${place}`;
      throw new GuestFault(`stack overflow: ${cause}`, address, undefined, "memory");
    }
    // The front end's own checks say more.
    if (cpu.isAtHandler) executor.checkHandler?.(insn);
    if (address === 0 && cpu.instructions > 0) executor.checkJumpToZero?.(insn);
    if (!executor.runsZeros?.(insn)) return;
    const cause = "it holds only zeros, and no image was loaded there";
    throw new GuestFault(`ran into memory that was never written, at PC ${place}: ${cause}`, address, address);
  }

  private get stackPointer(): number {
    const { stackPointer } = this.executor;
    return stackPointer === undefined ? 0 : this.parts.cpu.state[stackPointer] >>> 0;
  }

  /** Whether it is in a block of RAM or ROM that holds only zeros, and that no image has filled. */
  private isUnwritten({ key, word }: Instruction): boolean {
    const { segments, space } = this.parts;
    if (word !== 0 || segments === undefined || this.executor.runsZeros === undefined) return false;
    const block = space.ramAt((key & -ZERO_BLOCK_BYTES) >>> 0, ZERO_BLOCK_BYTES);
    if (block?.length !== ZERO_BLOCK_BYTES || block.some(Boolean)) return false;
    const at = (key & ~1) >>> 0;
    return !segments.some(({ address, virtualAddress, data }) =>
      [address, virtualAddress].some((start) => at >= start && at < start + data.length),
    );
  }

  /** Whether it differs from the image, in a function, while the stack pointer is below it in the same segment. */
  private isUnderStack({ key, nextKey, word }: Instruction): boolean {
    const { segments, symbols } = this.parts;
    const at = (key & ~1) >>> 0;
    const sp = this.stackPointer;
    if (sp === 0 || sp > at + 2 || at - sp > MAX_FRAME_BYTES) return false;
    const segment = segments?.find(
      ({ virtualAddress, data }) => sp >= virtualAddress && at < virtualAddress + data.length,
    );
    if (segment === undefined) return false;
    const offset = at - segment.virtualAddress;
    const loaded = segment.data.subarray(offset, offset + ((nextKey - key) | 0));
    if (loaded.every((byte, index) => byte === ((word >>> (8 * index)) & 0xff))) return false;
    return symbols?.isInFunction(at) === true && (at - sp <= NEAR_BYTES || symbols.isInFunction(sp));
  }
}
