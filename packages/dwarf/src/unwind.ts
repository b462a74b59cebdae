// One step of unwinding: runs a function's call frame instructions up to an address, and applies the rules there.
import { evaluate, type FrameState } from "./expression.ts";
import type { Cie, Fde } from "./frame-table.ts";
import { Reader, unlessDamaged } from "./reader.ts";

/** The state of a function's caller. */
export interface CallerFrame {
  /** The canonical frame address, which on ARM and RISC-V is the caller's stack pointer. */
  readonly cfa: number;
  /** A register with no rule keeps its value, and so does the stack pointer. */
  readonly registers: (number | undefined)[];
  /** Undefined in the outermost frame, or if it cannot be read. */
  readonly returnAddress: number | undefined;
  /** The addresses of the registers that the function has saved in memory, by number. */
  readonly savedAt: ReadonlyMap<number, number>;
}

type Rule =
  | { readonly kind: "undefined" }
  | { readonly kind: "offset" | "valueOffset" | "register"; readonly operand: number }
  | { readonly kind: "expression" | "valueExpression"; readonly expression: Buffer };

interface Row {
  cfaRegister: number;
  cfaOffset: number;
  cfaExpression: Buffer | undefined;
  rules: Map<number, Rule>;
}

const enum Cfa {
  Nop,
  SetLoc,
  AdvanceLoc1,
  AdvanceLoc2,
  AdvanceLoc4,
  OffsetExtended,
  RestoreExtended,
  Undefined,
  SameValue,
  Register,
  RememberState,
  RestoreState,
  DefCfa,
  DefCfaRegister,
  DefCfaOffset,
  DefCfaExpression,
  Expression,
  OffsetExtendedSf,
  DefCfaSf,
  DefCfaOffsetSf,
  ValOffset,
  ValOffsetSf,
  ValExpression,
  GnuArgsSize = 0x2e,
  GnuNegativeOffsetExtended,
  AdvanceLoc = 0x40,
  Offset = 0x80,
  Restore = 0xc0,
}

/** These bound the work on damaged data. RISC-V numbers its control registers up to 8191. */
const MAX_REGISTER = 8191;
const MAX_REMEMBERED = 64;

function copy(row: Row): Row {
  return { ...row, rules: new Map(row.rules) };
}

/** Returns the row that holds at `distance` bytes from the start of the function. */
function run(instructions: Buffer, cie: Cie, initial: Row, start: number, distance: number): Row {
  const reader = new Reader(instructions);
  const { codeAlignment, dataAlignment } = cie;
  const remembered: Row[] = [];
  let row = copy(initial);
  const set = (register: number, rule: Rule | undefined): void => {
    if (register > MAX_REGISTER) throw new RangeError(`register ${register} is unknown`);
    if (rule === undefined) row.rules.delete(register);
    else row.rules.set(register, rule);
  };
  const restore = (register: number): void => set(register, initial.rules.get(register));
  const scaled = (kind: "offset" | "valueOffset", factor: number): Rule => ({ kind, operand: factor * dataAlignment });
  const block = (): Buffer => reader.block(reader.uleb());
  const defineCfa = (cfaRegister: number, cfaOffset: number): void => {
    row = { rules: row.rules, cfaRegister, cfaOffset, cfaExpression: undefined };
  };
  for (let location = 0; !reader.isDone && location <= distance; ) {
    const byte = reader.u8();
    const op: Cfa = byte & 0xc0 || byte;
    if (op === Cfa.AdvanceLoc) location += (byte & 63) * codeAlignment;
    else if (op === Cfa.Offset) set(byte & 63, scaled("offset", reader.uleb()));
    else if (op === Cfa.Restore) restore(byte & 63);
    else if (op === Cfa.SetLoc && cie.pointerEncoding === 0) location = reader.u32() - start;
    else if (op >= Cfa.AdvanceLoc1 && op <= Cfa.AdvanceLoc4)
      location += reader.unsigned(1 << (op - Cfa.AdvanceLoc1)) * codeAlignment;
    else if (op === Cfa.OffsetExtended) set(reader.uleb(), scaled("offset", reader.uleb()));
    else if (op === Cfa.OffsetExtendedSf) set(reader.uleb(), scaled("offset", reader.sleb()));
    else if (op === Cfa.GnuNegativeOffsetExtended) set(reader.uleb(), scaled("offset", -reader.uleb()));
    else if (op === Cfa.ValOffset) set(reader.uleb(), scaled("valueOffset", reader.uleb()));
    else if (op === Cfa.ValOffsetSf) set(reader.uleb(), scaled("valueOffset", reader.sleb()));
    else if (op === Cfa.RestoreExtended) restore(reader.uleb());
    else if (op === Cfa.Undefined) set(reader.uleb(), { kind: "undefined" });
    else if (op === Cfa.SameValue) set(reader.uleb(), undefined);
    else if (op === Cfa.Register) set(reader.uleb(), { kind: "register", operand: reader.uleb() });
    else if (op === Cfa.Expression) set(reader.uleb(), { kind: "expression", expression: block() });
    else if (op === Cfa.ValExpression) set(reader.uleb(), { kind: "valueExpression", expression: block() });
    else if (op === Cfa.RememberState && remembered.length < MAX_REMEMBERED) remembered.push(copy(row));
    else if (op === Cfa.RestoreState) row = remembered.pop() ?? row;
    else if (op === Cfa.DefCfa) defineCfa(reader.uleb(), reader.uleb());
    else if (op === Cfa.DefCfaSf) defineCfa(reader.uleb(), reader.sleb() * dataAlignment);
    else if (op === Cfa.DefCfaRegister) defineCfa(reader.uleb(), row.cfaOffset);
    else if (op === Cfa.DefCfaOffset) row.cfaOffset = reader.uleb();
    else if (op === Cfa.DefCfaOffsetSf) row.cfaOffset = reader.sleb() * dataAlignment;
    else if (op === Cfa.DefCfaExpression) row.cfaExpression = block();
    else if (op === Cfa.GnuArgsSize) reader.uleb();
    else if (op !== Cfa.Nop) throw new RangeError(`call frame instruction ${op} cannot be run`);
  }
  return row;
}

/** Undefined if the frame's address cannot be found. */
export function unwind({ cie, start, instructions }: Fde, address: number, state: FrameState): CallerFrame | undefined {
  return unlessDamaged(() => {
    const empty: Row = { cfaRegister: -1, cfaOffset: 0, cfaExpression: undefined, rules: new Map() };
    const row = run(instructions, cie, run(cie.instructions, cie, empty, start, 0), start, address - start);
    const base = row.cfaExpression ? evaluate(row.cfaExpression, state, []) : state.registers[row.cfaRegister];
    if (base === undefined) return undefined;
    const cfa = (row.cfaExpression ? base : base + row.cfaOffset) >>> 0;
    const registers = [...state.registers];
    const savedAt = new Map<number, number>();
    for (const [register, rule] of row.rules) {
      let value: number | undefined;
      if ("expression" in rule) value = unlessDamaged(() => evaluate(rule.expression, state, [cfa]), undefined);
      else if (rule.kind === "register") value = state.registers[rule.operand];
      else if (rule.kind !== "undefined") value = (cfa + rule.operand) >>> 0;
      if (value !== undefined && (rule.kind === "offset" || rule.kind === "expression")) {
        savedAt.set(register, value);
        value = state.readWord(value);
      }
      registers[register] = value;
    }
    return { cfa, registers, returnAddress: registers[cie.returnRegister], savedAt };
  }, undefined);
}
