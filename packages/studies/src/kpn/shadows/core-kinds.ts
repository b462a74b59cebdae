// The cores that can run a shadow, each with the form that `tandemsim_shadow.h` gives its calls.
import { ArmCore, arm926, cortexMModelFor } from "@tandemsim/arm";
import { CORTEX_M, type CortexMCore } from "@tandemsim/arm/m-profile";
import { type CoreOptions, type CoreType, peekElfHeader } from "@tandemsim/cpu";
import { RiscvCore, type RiscvCoreOptions, rv32imac } from "@tandemsim/riscv";
import type { FirmwareShadowSpec } from "../model.ts";

export type ShadowCore = ArmCore | CortexMCore | RiscvCore;

export interface CoreKind {
  readonly type: Pick<CoreType, "name" | "timings" | "firmware">;
  /** Matches the names and kinds of processors that say they are such a core. */
  readonly family: RegExp;
  create(options: CoreOptions): ShadowCore;
  /** The register that holds a token's address. The next holds its size. */
  readonly dataRegister: number;
  /** Where the instructions of a put-cycles lie that come before its trap, counted from that. */
  setUp(core: ShadowCore): readonly number[];
  /** The same for those of any call that come after its trap. */
  readonly tail: readonly number[];
}

const ARM: CoreKind = {
  type: arm926,
  family: /^arm/i,
  create: (options) => new ArmCore(options),
  dataRegister: 2,
  setUp: (core) => (core.pcKey & 1 ? [-4, -2] : [-4]),
  tail: [],
};

const RISCV: CoreKind = {
  type: rv32imac,
  family: /^(risc-?v|rv32)/i,
  create: (options) => new RiscvCore(options as RiscvCoreOptions),
  dataRegister: 12,
  setUp: () => [-8, -4],
  tail: [4],
};

function cortexM(type: CoreType<CortexMCore>): CoreKind {
  return { ...ARM, type, family: /^(arm|cortex)/i, create: type.create, setUp: () => [-4, -2] };
}

/** For the bytes of a firmware file, unless the core is named. */
export function kindFor(firmware: Uint8Array, core?: FirmwareShadowSpec["core"]): CoreKind {
  const isRiscv = peekElfHeader(firmware)?.machine === rv32imac.firmware?.elfMachine;
  const name = core ?? (isRiscv ? "rv32imac" : (cortexMModelFor(firmware) ?? "arm926"));
  return name === "rv32imac" ? RISCV : name === "arm926" ? ARM : cortexM(CORTEX_M[name]);
}
