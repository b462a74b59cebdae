// A program of random sequences. Each runs for many rounds, from new registers, and all that it leaves goes into a log.
import { Random } from "../../../../tools/testing/random.ts";
import { FINISH } from "../support/simulator.ts";
import { Instructions, SCRATCH_BYTES } from "./instructions.ts";

const ROUNDS = 24;
const INPUTS = 61;
const FREE = Array.from({ length: 31 }, (_, index) => index + 1).filter((register) => register !== 2 && register !== 8);
/** A record of the log has the registers, the scratch area, and a hash of the traps. */
const RECORD_WORDS = FREE.length + SCRATCH_BYTES / 4 + 1;

/** It folds each trap into the hash, and goes on after the instruction. The ECALL at `last` ends user mode. */
const HANDLER = `
  .balign 4; handler:
    csrw mscratch, a0; lla a0, saved; sw a1, 0(a0); sw a2, 4(a0); lw a1, scratch + ${SCRATCH_BYTES}
    .irp csr, mcause, mtval, mepc, mstatus; rori a1, a1, 7; csrr a2, \\csr; add a1, a1, a2; .endr
    sw a1, scratch + ${SCRATCH_BYTES}, a2
    csrr a1, mepc; lw a2, last; bne a1, a2, 1f; li a2, 0x1800; csrs mstatus, a2
  1:lbu a2, 0(a1); andi a2, a2, 3; addi a2, a2, -3; seqz a2, a2; sh1add a1, a2, a1; addi a1, a1, 2; csrw mepc, a1
    lw a1, 0(a0); lw a2, 4(a0); csrr a0, mscratch; mret`;

/** Three entries over the scratch area, and a last one that permits all the rest. */
function randomPmp(random) {
  const configs = [0, 1, 2].map(
    (entry) => (random.pick(entry === 0 ? [0, 2, 3] : [0, 1, 2, 3]) << 3) | random.pick([0, 1, 3, 7]),
  );
  // QEMU sees a change of an address only at the next write of a configuration.
  const addresses = [0, 1, 2].map((entry) => {
    const word = 8 * entry + random.pick([0, 1, 3, 4, 5]);
    return `lla a0, scratch + ${4 * word}; srli a0, a0, 2; csrw pmpaddr${entry}, a0`;
  });
  const config = configs.reduce((word, byte, entry) => word | (byte << (8 * entry)), 0x1f000000);
  return `${addresses.join("; ")}; li a0, -1; csrw pmpaddr3, a0; li a0, ${config}; csrw pmpcfg0, a0`;
}

/** `kind` is `base`, `extended`, `privileged` or `user`. A `base` one also reads the cycle counter, as only the RTL can match. */
export function randomProgram(seed: number, kind: string, sequences: number) {
  const random = new Random(seed);
  const instructions = new Instructions(random);
  const plain = () => instructions.base(() => `addi ${instructions.destination()}, ${instructions.source()}, 1`);
  const next = {
    base: () => (random.oneIn(20) ? `${random.pick(["rdcycle", "rdcycleh"])} ${instructions.destination()}` : plain()),
    extended: () => (random.oneIn(2) ? plain() : instructions.extended()),
    privileged: () => (random.oneIn(3) ? instructions.privileged() : plain()),
    user: () => (random.oneIn(8) ? random.pick([instructions.privileged(), "mret"]) : plain()),
  }[kind];
  const bodies = Array.from({ length: sequences }, () =>
    Array.from({ length: random.between(2, 24) }, next).join("\n"),
  );
  const inUserMode = (body) => `lla sp, 3f; csrw mepc, sp; li sp, 0x1800; csrc mstatus, sp; lla sp, 4f; sw sp, last, x8
    lla sp, scratch; mv x8, sp; mret; 3: ${body}; 4: ecall`;
  const loops = bodies.map(
    (body) => `
    ${kind === "user" ? randomPmp(random) : ""}; li a0, ${ROUNDS}; sw a0, rounds, a1
  2:call take_inputs; lw ra, 0(sp)
    ${kind === "user" ? inUserMode(body) : `lla sp, scratch; mv x8, sp; ${body}`}
    lw sp, cursor; sw ra, 0(sp); call record; lw a0, rounds; addi a0, a0, -1; sw a0, rounds, a1; bnez a0, 2b`,
  );
  const source = `
    .global _start; _start: ${kind === "base" ? "" : "lla a0, handler; csrw mtvec, a0"}
    ${loops.join("\n")}
    ${kind === "base" ? PRINT_HASH : WRITE_LOG}
    ${FINISH}
  take_inputs:
    lw a0, position; addi a0, a0, 7; li a1, ${INPUTS}; remu a0, a0, a1; sw a0, position, a1; slli a0, a0, 2; lla sp, inputs; add sp, sp, a0
    ${FREE.slice(1)
      .map((register, index) => `lw x${register}, ${4 + 4 * index}(sp)`)
      .join("; ")}; ret
  record:
    ${FREE.slice(1)
      .map((register, index) => `sw x${register}, ${4 + 4 * index}(sp)`)
      .join("; ")}
    addi sp, sp, ${4 * FREE.length}; addi a1, x8, ${SCRATCH_BYTES + 4}
  1:lw a0, 0(x8); sw a0, 0(sp); addi x8, x8, 4; addi sp, sp, 4; bne x8, a1, 1b; sw sp, cursor, a0; ret
    ${kind === "base" ? "" : HANDLER}
    .data; .balign 4096; scratch: .word ${Array.from({ length: SCRATCH_BYTES / 4 }, () => random.operand())}, 0; .space 1024
    inputs: .word ${Array.from({ length: INPUTS + FREE.length }, () => random.operand())}
    rounds: .word 0; position: .word 0; last: .word 0; saved: .word 0, 0; cursor: .word log; call: .word name, 4, 3; name: .ascii "log"
    .bss; .balign 4; log:`;
  return { source, bodies };
}

/** Four bytes on the console. */
const PRINT_HASH = `
  lla a0, log; lw a1, cursor; li a2, 0x10000000; li a4, 0
1:lw a3, 0(a0); slli a5, a4, 5; add a4, a4, a5; xor a4, a4, a3; addi a0, a0, 4; bltu a0, a1, 1b
  .rept 4; sb a4, 0(a2); srli a4, a4, 8; .endr`;

/** Through semihosting, to the file `log`. */
const WRITE_LOG = `
  .macro semihost operation; li a0, \\operation; lla a1, call; .balign 16; .option push; .option norvc
    slli zero, zero, 31; ebreak; srai zero, zero, 7; .option pop; .endm
  semihost 1; lla a1, call; lla a2, log; lw a3, cursor; sub a3, a3, a2; sw a0, 0(a1); sw a2, 4(a1); sw a3, 8(a1); semihost 5; semihost 2`;

/** Says where two logs first differ: the sequence, and its words there. Undefined if they are equal and whole. */
export function differenceOf(bodies, ours, theirs) {
  const bytes = 4 * RECORD_WORDS;
  for (let record = 0; record < ROUNDS * bodies.length; record++) {
    const [own, other] = [ours, theirs].map((log = "") =>
      Buffer.from(log.slice(record * bytes, (record + 1) * bytes), "latin1"),
    );
    if (own.length !== bytes || other.length !== bytes) return "a log is short";
    const names = [
      ...FREE.map((register) => `x${register}`),
      ...Array.from({ length: SCRATCH_BYTES / 4 }, (_, word) => `${4 * word}(sp)`),
      "traps",
    ];
    const hex = (log, word) => log.readUInt32LE(4 * word).toString(16);
    const wrong = own.equals(other)
      ? []
      : names.flatMap((name, word) =>
          hex(own, word) === hex(other, word) ? [] : `${name} is ${hex(own, word)}, not ${hex(other, word)}`,
        );
    if (wrong.length > 0)
      return `in round ${record % ROUNDS}, ${wrong.join("; ")}, after\n${bodies[Math.floor(record / ROUNDS)]}`;
  }
  return undefined;
}
