// The M profile's form of ../../support/snippets.ts. The code around each snippet is ARMv6-M's, so every core runs it.
import { expect } from "vitest";
import { Random } from "../../../../../tools/testing/random.ts";
import { assemble } from "../../../../../tools/testing/toolchain.ts";
import { expectEnginesToAgree } from "../../support/conformance.ts";
import { snippetComparison } from "../../support/snippet-conformance.ts";
import {
  parseResults,
  REGISTER_FIELDS,
  type Round,
  SCRATCH_FIELDS,
  SCRATCH_REACH,
  type Snippet,
  type Values,
} from "../../support/snippets.ts";
import { floatInputs, SINGLES } from "../random/float-values.ts";
import { gccFlags, type Model, runOnBoard, simulatorOf } from "./boards.ts";

/** A fault skips an instruction of 32 bits, and leaves this in r12. */
export const FAULTED = 0xfa17;
/** After an instruction that is never translated, the interpreter keeps running up to the next jump. */
const RESUME = "b 2f; nop; 2:";
const Q = 1 << 27;

export interface Options {
  seed?: number;
  rounds?: number;
  /** Whether the records have the floating-point registers. */
  hasFloat?: boolean;
  leastShare?: number;
  /** Leaves QEMU out, so that the engines only have to agree with each other. */
  withoutQemu?: boolean;
  /** The cycles between interrupts from SysTick, whose frames land in the records. */
  tickPeriod?: number;
  /** Further options for the core. */
  core?: object;
}

function fieldsOf({ hasFloat }: Options): string[] {
  return [...SCRATCH_FIELDS, ...REGISTER_FIELDS, "apsr", "more", ...(hasFloat ? ["fpscr", "spare", ...SINGLES] : [])];
}

function roundsOf(snippet: Snippet, random: Random, model: Model, options: Options): Round[] {
  const { rounds = 24, hasFloat } = options;
  return Array.from({ length: rounds }, (_, round) => {
    const input = Object.fromEntries(fieldsOf(options).map((field) => [field, random.operand()]));
    // QEMU gives ARMv6-M a Q flag, which it does not have.
    const apsr = ((random.flags() & (model === "cortex-m0" ? ~Q : -1)) | (random.below(16) << 16)) >>> 0;
    const given = snippet.inputs?.[round % snippet.inputs.length];
    return {
      snippet,
      input: { ...input, ...(hasFloat && floatInputs(random)), apsr, ...given, more: rounds - 1 - round },
    };
  });
}

function loopOver(snippet: Snippet, index: number, model: Model, options: Options): string {
  const high = ["r8", "r9", "r10", "r11", "r12", "lr"];
  const ifFloat = (code: string) => (options.hasFloat ? code : "");
  return `
    .type snippet${index}, %function
  snippet${index}:
    mov r0, lr                  @ or else ARMv6-M code takes the call for a far jump
    add r0, sp, #${SCRATCH_REACH + 32}
    ldm r0!, {r1-r7}
    ${high.map((register, low) => `mov ${register}, r${low + 1}`).join("; ")}
    ${ifFloat("ldr r1, [r0, #4]; adds r0, #12; vldm r0, {s0-s31}; vmsr fpscr, r1")}
    msr apsr_nzcvq${model === "cortex-m4f" ? "g" : ""}, r7
    ${RESUME}
    add r0, sp, #${SCRATCH_REACH}
    ldm r0, {r0-r7}
    ${snippet.code}
    add sp, #${SCRATCH_REACH + 32}
    push {r0-r7}
    ${high.map((register, low) => `mov r${low + 1}, ${register}`).join("; ")}
    mrs r7, apsr
    ${RESUME}
    add r0, sp, #32
    stm r0!, {r1-r7}
    ldr r2, [r0]
    ${ifFloat("vmrs r1, fpscr; str r1, [r0, #4]; adds r0, #12; vstm r0, {s0-s31}")}
    add sp, #${4 * fieldsOf(options).length - SCRATCH_REACH}
    ldr r0, =after${index} + 1
    cmp r2, #0
    beq 1f
    b snippet${index}
  1:
    bx r0
    ${snippet.routines ?? ""}
    .ltorg`;
}

function startSysTick(period: number): string {
  return `ldr r0, =0xe000e010; ldr r1, =${period - 1}; str r1, [r0, #4]; movs r1, #7; str r1, [r0]`;
}

function programText(model: Model, snippets: Snippet[], rounds: Round[], options: Options): string {
  const fields = fieldsOf(options);
  return `
    .syntax unified
    .thumb
    .fpu vfpv4                  @ The assembler denies FPv4-SP the moves of half a double register.
    .word records + ${SCRATCH_REACH}, _start, 0, fault
    .org 4 * 15
    .word tick
    .global _start
    .type _start, %function
    .type fault, %function
    .type tick, %function
  tick:
    ${options.hasFloat ? "tst r0, #1; it eq; vaddeq.f32 s0, s0, s1" : ""}
    bx lr
  fault:
    ldr r0, =${FAULTED}
    str r0, [sp, #16]
    ldr r0, [sp, #24]
    adds r0, #4
    str r0, [sp, #24]
    bx lr
    .ltorg
  _start:
    ${options.hasFloat ? "movw r0, #0xed88; movt r0, #0xe000; mov r1, #0xf00000; str r1, [r0]; isb" : ""}
    ${options.tickPeriod ? startSysTick(options.tickPeriod) : ""}
    ${snippets.map((_, index) => `bl snippet${index}; after${index}:`).join("\n")}
    cpsid i
    movs r0, #0x01              @ SYS_OPEN
    ldr r1, =open_block
    bkpt 0xab
    ldr r1, =write_block
    str r0, [r1]
    movs r0, #0x05              @ SYS_WRITE
    bkpt 0xab
    movs r0, #0x18              @ SYS_EXIT
    ldr r1, =0x20026
    bkpt 0xab
    .ltorg
    ${snippets.map((snippet, index) => loopOver(snippet, index, model, options)).join("\n")}
    .space 4096                 @ for loads relative to the PC

    .data
  open_block:  .word console, 4, 3
  write_block: .word 0, records, ${rounds.length * fields.length * 4}
  console:     .asciz ":tt"
    .space 256                  @ for the frames of interrupts
    .balign 8
  records:
    ${rounds.map(({ input }) => `.word ${fields.map((field) => input[field])}`).join("\n")}
`;
}

/** Demands the same of both engines and of QEMU. Returns what each round has left behind. */
export function expectSnippetsToAgree(model: Model, snippets: Snippet[], options: Options = {}): Values[] {
  const random = new Random(options.seed ?? 0);
  const rounds = snippets.flatMap((snippet) => roundsOf(snippet, random, model, options));
  const elf = assemble(programText(model, snippets, rounds, options), 0, gccFlags(model));
  const comparison = { ...snippetComparison(rounds, options), simulator: simulatorOf(model, options.core) };
  comparison.translations.push({ hotThreshold: 3, addressing: "checked" });
  const outcome = expectEnginesToAgree({ elf }, comparison, options.withoutQemu ? undefined : runOnBoard(model, elf));
  const results = parseResults(outcome.stdout, fieldsOf(options));
  expect([outcome.exitCode, results.length]).toEqual([0, rounds.length]);
  return results;
}
