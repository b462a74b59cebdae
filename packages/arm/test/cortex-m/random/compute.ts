// The instructions on registers that each architecture adds to the one before.
import { pattern } from "./operands.ts";

export const BASELINE = [
  "(sxtb|sxth|uxtb|uxth|rev|rev16|revsh|mov|add) Ld, Lm",
  "(nop|yield|dmb|dsb|isb|sev)",
  "mrs Rd, (apsr|xpsr|iapsr|primask|msp)",
].map(pattern);

export const wideCompare = pattern("(cmp|cmp|cmn|tst|teq).w Rm, (Imm|Rm|Rm Shift)");

/** Each has 32 bits, and may stand in an IT block. */
export const MAINLINE = [
  ...Array(3).fill("(and|bic|orr|orn|eor|add|adc|sub|sbc|rsb)(|s).w Rd, Rm, Imm"),
  ...Array(4).fill("(and|bic|orr|orn|eor|add|adc|sub|sbc|rsb)(|s).w Rd, Rm, Rm Shift"),
  "(mov|mvn)(|s).w Rd, (Imm|Rm|Rm, rrx)",
  "mvn(|s).w Rd, Rm Shift",
  "(lsl|lsr|asr|ror)(|s).w Rd, Rm, #<1-31>",
  "(lsl|lsr|asr|ror)(|s).w Rd, Rm, Rm",
  "(addw|subw) Rd, (Rm|Rm|sp|pc), #<0-4095>",
  "(add|sub)(|s).w Rd, sp, (Imm|Rm Shift)",
  "(movw|movt) Rd, #<0-65535>",
  "(ubfx Rd, Rm|sbfx Rd, Rm|bfi Rd, Rm|bfc Rd), Field",
  "(ssat Rd, #<1-32>|usat Rd, #<0-31>), Rm(|, lsl #<0-31>|, asr #<1-31>)",
  "(sxtb|sxth|uxtb|uxth).w Rd, Rm, ror #(0|8|16|24)",
  "(rev|rev16|revsh|rbit|clz).w Rd, Rm",
  "(mul|sdiv|udiv).w Rd, Rm, Rm",
  "(mla|mls) Rd, Rm, Rm, Rm",
  "(smull|umull|smlal|umlal) Rdd, Rm, Rm",
].map(pattern);

export const DSP = [
  ...Array(4).fill("(s|q|sh|u|uq|uh)(add8|add16|sub8|sub16|asx|sax) Rd, Rm, Rm"),
  "(sel|usad8) Rd, Rm, Rm",
  "(qadd|qsub|qdadd|qdsub) Rd, Rm, Rm",
  "(s|u)xta(b|h|b16) Rd, Rm, Rm, ror #(0|8|16|24)",
  "(s|u)xtb16 Rd, Rm, ror #(0|8|16|24)",
  "(pkhbt Rd, Rm, Rm, lsl #<0-31>|pkhtb Rd, Rm, Rm, asr #<1-32>)",
  "(ssat16 Rd, #<1-16>|usat16 Rd, #<0-15>), Rm",
  "smul(b|t|w)(b|t) Rd, Rm, Rm",
  "smla(b|t|w)(b|t) Rd, Rm, Rm, Rm",
  "(smuad|smuadx|smusd|smusdx|smmul|smmulr) Rd, Rm, Rm",
  "(smlad|smladx|smlsd|smlsdx|usada8) Rd, Rm, Rm, Rm",
  "smml(a|s)(|r) Rd, Rm, Rm, Rm",
  "smlal(b|t)(b|t) Rdd, Rm, Rm",
  "(smlald|smlaldx|smlsld|smlsldx|umaal) Rdd, Rm, Rm",
].map(pattern);

/** Inside an IT block, these have encodings of 16 bits that would set flags outside one. */
export const NARROW_IN_BLOCK = [
  "(and|eor|lsl|lsr|asr|adc|sbc|ror|orr|bic|mvn|neg|mul|cmp|cmn|tst) Ld, Lm",
  "(add|sub) Ld, Lm, (Lm|#<0-7>)",
  "(mov|add|sub|cmp) Ld, #<0-255>",
  "(lsl|lsr|asr) Ld, Lm, #<1-31>",
].map(pattern);

/** Those that can round or raise a flag. */
export const FLOAT_ARITHMETIC = [
  ...["add", "sub", "mul", "nmul", "div", "mla", "mls", "nmla", "nmls", "fma", "fms", "fnma", "fnms"].map(
    (name) => `v${name}.f32 Sm, Sm, Sm`,
  ),
  "vsqrt.f32 Sm, Sm",
  "vcmp(|e).f32 Sm, (Sm|Sm|#0)",
  "vcvt(|r).(s|u)32.f32 Sm, Sm",
  "vcvt.f32.(s|u)32 Sm, Sm",
  "vcvt(b|t).f16.f32 Sm, Sm",
  "vcvt(b|t).f32.f16 Sm, Sm",
  "vcvt.(s16.f32|u16.f32|f32.s16|f32.u16) Sdd, #<0-16>",
  "vcvt.(s32.f32|u32.f32|f32.s32|f32.u32) Sdd, #<1-32>",
].map(pattern);

export const floatCompare = pattern("vcmp(|e).f32 Sm, (Sm|#0); vmrs APSR_nzcv, fpscr");

export const FLOAT_MOVES = [
  "v(mov|abs|neg).f32 Sm, Sm",
  "vmov.f32 Sm, #(|-)(0.125|0.5|1.0|1.9375|2.0|17.0|31.0)",
  "vmov (Rd, Sm|Sm, Rm)",
  "vmov (Rdd, Dm|Dm, Rm, Rm|Rdd, Spair|Spair, Rm, Rm)",
  "vmov.32 (Rd, Dm[<0-1>]|Dm[<0-1>], Rm)",
  "vmrs (Rd|APSR_nzcv), fpscr",
].map(pattern);
