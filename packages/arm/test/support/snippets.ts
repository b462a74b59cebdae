// Puts many short pieces of assembly into one program, and runs each in a loop over a table of records.
// A record holds one round's scratch memory, registers and flags. The round overwrites it with its results, and
// the program ends by printing the table, so that a difference names a snippet, its input and a register.
import { Random } from "../../../../tools/testing/random.ts";
import { assemble, type State } from "../../../../tools/testing/toolchain.ts";

/** A snippet may use this many bytes on each side of SP, which is a multiple of 8. */
export const SCRATCH_REACH = 64;

export const SCRATCH_FIELDS = Array.from(
  { length: SCRATCH_REACH / 2 },
  (_, word) => `[sp, #${word * 4 - SCRATCH_REACH}]`,
);
export const REGISTER_FIELDS = [...Array.from({ length: 13 }, (_, index) => `r${index}`), "lr"];
const FIELDS = [...SCRATCH_FIELDS, ...REGISTER_FIELDS, "cpsr", "more"];
const RECORD_BYTES = FIELDS.length * 4;
const LEAST_ROUNDS = 32;

/** Values by the name of their field, such as `r0`, `cpsr` or `[sp, #4]`. */
export type Values = Record<string, number>;

/** It starts in supervisor mode with interrupts masked, and must end so, in its first state and with SP restored. */
export interface Snippet {
  name: string;
  state: State;
  code: string;
  /** Subroutines and handlers, placed out of line. They start in ARM state. */
  routines?: string;
  /** One entry a round, repeated as needed. Whatever is left out is random. Of `cpsr`, only the flags count. */
  inputs?: Values[];
}

export interface Layout {
  seed?: number;
  /** Fill the exception vectors with jumps to the address in r12. */
  vectors?: boolean;
}

export interface Round {
  snippet: Snippet;
  input: Values;
}

export interface SnippetProgram {
  elf: Uint8Array;
  rounds: Round[];
}

function roundsOf(snippet: Snippet, random: Random): Round[] {
  const inputs = snippet.inputs ?? [{}];
  // Two passes, so that every given input meets code that is already hot.
  const count = Math.max(LEAST_ROUNDS, 2 * inputs.length);
  return Array.from({ length: count }, (_, round) => {
    const input = Object.fromEntries(FIELDS.map((field) => [field, random.operand()]));
    input.cpsr = random.flags();
    return { snippet, input: { ...input, ...inputs[round % inputs.length], more: count - 1 - round } };
  });
}

/** Changes state in ways that leave every register and flag alone. */
function inThumbState(code: string, label: string): string {
  return `
    ldr pc, [pc, #-4]
    .word ${label} + 1
    .thumb
  ${label}:
    ${code}
    .balign 4
    bx pc
    nop
    .arm`;
}

/** Each snippet is a function, as a translator that works a function at a time expects of real code. */
function loopOver(snippet: Snippet, index: number): string {
  return `
  snippet${index}:
    add r0, sp, #${SCRATCH_REACH}
    ldr r1, [r0, #${REGISTER_FIELDS.length * 4}]
    msr cpsr_f, r1
    ldm r0, {r0-r12, lr}
    ${snippet.state === "thumb" ? inThumbState(snippet.code, `.Lthumb${index}`) : snippet.code}
    add sp, sp, #${SCRATCH_REACH}
    stmia sp!, {r0-r12, lr}
    mrs r0, cpsr
    ldr r1, [sp, #4]
    str r0, [sp], #${8 + SCRATCH_REACH}
    cmp r1, #0
    bne snippet${index}
    ldr lr, =after${index}
    bx lr
    ${snippet.routines ?? ""}
    .ltorg
    .arm
    .balign 4`;
}

function programText(snippets: Snippet[], rounds: Round[], vectors: boolean): string {
  return `
    .syntax unified
    .arm
    ${vectors ? ".rept 8; mov pc, r12; .endr" : ""}
    .global _start
  _start:
    msr cpsr_fsxc, #0xd3        @ QEMU starts with bit 8 set, which ARMv5 does not have
    ldr sp, =records + ${SCRATCH_REACH}
    ${snippets.map((_, index) => `bl snippet${index}; after${index}:`).join("\n")}
    mov r0, #0x01               @ SYS_OPEN
    ldr r1, =open_block
    svc 0x123456
    ldr r1, =write_block
    str r0, [r1]
    mov r0, #0x05               @ SYS_WRITE
    svc 0x123456
    mov r0, #0x18               @ SYS_EXIT
    ldr r1, =0x20026
    svc 0x123456
    .ltorg
    ${snippets.map(loopOver).join("\n")}

    .data
  open_block:  .word console, 4, 3
  write_block: .word 0, records, ${rounds.length * RECORD_BYTES}
  console:     .asciz ":tt"
    .balign 8
  records:
    ${rounds.map(({ input }) => `.word ${FIELDS.map((field) => input[field])}`).join("\n")}
`;
}

export function buildSnippets(snippets: Snippet[], { seed = 0, vectors = false }: Layout = {}): SnippetProgram {
  const random = new Random(seed);
  const rounds = snippets.flatMap((snippet) => roundsOf(snippet, random));
  return { elf: assemble(programText(snippets, rounds, vectors), vectors ? 0 : undefined), rounds };
}

/** What each round left behind, from the program's output. */
export function parseResults(output: string, fields = FIELDS): Values[] {
  const size = fields.length * 4;
  const bytes = Buffer.from(output, "latin1");
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, round) =>
    Object.fromEntries(fields.map((field, word) => [field, bytes.readUInt32LE(round * size + word * 4)])),
  );
}
