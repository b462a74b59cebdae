// Random instructions, as assembly. The SP and x8 point at the scratch area, and no instruction writes them.
import type { Random } from "../../../../tools/testing/random.ts";

export const SCRATCH_BYTES = 128;

const words = (text) => text.split(" ");
const BASE = words("add sub sll slt sltu xor srl sra or and mul mulh mulhsu mulhu div divu rem remu");
const BITS = words("sh1add sh2add sh3add andn orn xnor min minu max maxu rol ror bset bclr bext binv");
const AMOS = words("add swap xor or and min max minu maxu");
const SIZES = { lb: 1, lbu: 1, lh: 2, lhu: 2, lw: 4, sb: 1, sh: 2, sw: 4 };
/** Few enough to meet often, with those that compressed instructions reach, and the last. */
const FAVOURITES = [9, 10, 11, 12, 15, 31];

export class Instructions {
  constructor(private readonly random: Random) {}

  source() {
    return `x${this.random.oneIn(3) ? this.random.below(32) : this.random.pick(FAVOURITES)}`;
  }

  destination() {
    const name = this.source();
    return name === "x2" || name === "x8" ? "x0" : name;
  }

  /** Often with one register twice, which is what the assembler can compress. */
  private pair() {
    const rd = this.destination();
    return `${rd}, ${this.random.oneIn(2) ? rd : this.source()}`;
  }

  private offset(size) {
    return size * this.random.below((SCRATCH_BYTES - 4) / size);
  }

  private access(isAligned) {
    const [name, size] = this.random.pick(Object.entries(SIZES));
    const register = name.startsWith("l") ? this.destination() : this.source();
    return `${name} ${register}, ${this.offset(isAligned ? size : 1)}(${this.random.pick(["sp", "x8"])})`;
  }

  /** All that PicoRV32 has. `inner` gives what a jump passes over. */
  base(inner) {
    const { random } = this;
    const skipped = () => Array.from({ length: random.below(3) }, inner).join("; ");
    const link = () => random.pick(["x0", "ra", "t0", "a0"]);
    return random.pick([
      () => `${random.pick(BASE)} ${this.pair()}, ${this.source()}`,
      () => `${random.pick(BASE)} ${this.pair()}, ${this.source()}`,
      () =>
        `${random.pick(words("addi slti sltiu xori ori andi"))} ${this.pair()}, ${random.oneIn(2) ? random.between(-32, 31) : random.between(-2048, 2047)}`,
      () => `${random.pick(words("slli srli srai"))} ${this.pair()}, ${random.between(0, 31)}`,
      () =>
        `${random.pick(words("lui auipc"))} ${this.destination()}, ${random.oneIn(2) ? random.between(1, 31) : random.word() >>> 12}`,
      () =>
        `${random.pick([`li ${this.destination()}, ${random.operand() | 0}`, `mv ${this.destination()}, ${this.source()}`])}`,
      () => `addi ${this.destination()}, sp, ${4 * random.between(1, 255)}`,
      () => this.access(true),
      () => this.access(true),
      () =>
        `${random.pick(words("beq bne blt bge bltu bgeu"))} ${this.source()}, ${random.pick(["x0", this.source()])}, 1f; ${skipped()}; 1:`,
      () => `jal ${link()}, 1f; ${skipped()}; 1:`,
      () => {
        const [register, offset] = [random.pick(["ra", "t0", "t1"]), random.pick([0, 0, -6, 20])];
        return `lla ${register}, 1f + ${random.below(2) - offset}; jalr ${link()}, ${offset}(${register}); ${skipped()}; 1:`;
      },
    ])();
  }

  /** The other extensions, and misaligned accesses. */
  extended() {
    const { random } = this;
    const ordering = () => random.pick(["", ".aq", ".rl", ".aqrl"]);
    const pointer = () => `addi a3, sp, ${this.offset(4)}`;
    return random.pick([
      () => `${random.pick(BITS)} ${this.pair()}, ${this.source()}`,
      () => `${random.pick(BITS)} ${this.pair()}, ${this.source()}`,
      () => `${random.pick(words("rori bseti bclri bexti binvi"))} ${this.pair()}, ${random.between(0, 31)}`,
      () => `${random.pick(words("clz ctz cpop sext.b sext.h zext.h orc.b rev8"))} ${this.pair()}`,
      () => `${pointer()}; amo${random.pick(AMOS)}.w${ordering()} ${this.destination()}, ${this.source()}, (a3)`,
      () => {
        const between = random.pick(["", "", `not a4, a4; sw a4, 0(a3)`, "addi a3, a3, 4", "sc.w a4, a5, (a3)"]);
        return `${pointer()}; lr.w${ordering()} a4, (a3); ${between}; sc.w${ordering()} ${this.destination()}, ${this.source()}, (a3)`;
      },
      () => (random.oneIn(3) ? this.access(false) : random.pick(["fence", "fence r, w", "fence.tso"])),
    ])();
  }

  /** Traps, and the CSRs of machine mode. Values are masked to the fields that QEMU's hart and ours have in common. */
  privileged() {
    const { random } = this;
    const operation = () => random.pick(words("csrrw csrrs csrrc"));
    const masked = (csr, mask) =>
      `li a3, ${mask | 0}; and a3, a3, ${this.source()}; ${operation()} ${this.destination()}, ${csr}, a3`;
    const nowhere = () => `li a3, ${random.pick([0, 0x900000, -8])}`;
    return random.pick([
      () =>
        `${operation()} ${this.destination()}, ${random.pick(words("mscratch mcause mtval misa"))}, ${this.source()}`,
      () =>
        `${operation()}i ${this.destination()}, ${random.pick(words("mscratch mcause mhartid"))}, ${random.between(0, 31)}`,
      () =>
        random.pick([
          () => masked("mepc", ~1),
          () => masked("mie", 0x808),
          () => masked("mstatus", 0x88),
          () => masked("mcounteren", -1),
        ])(),
      () =>
        `csrr ${this.destination()}, ${random.pick(words("mstatus mstatush mtvec mepc mie pmpcfg1 pmpaddr2 satp sstatus fcsr 0x7c0"))}`,
      () => random.pick(["ecall", "ecall", "ebreak", ".4byte 0x00100073", "fence.i"]),
      () =>
        random.pick([
          ".2byte 0",
          ".2byte 0x8002",
          ".2byte 0x2000",
          ".4byte 0xffffffff",
          ".4byte 0x00002007",
          ".4byte 0x0000301b",
          ".4byte 0x02051513",
        ]),
      () =>
        `${nowhere()}; ${random.pick([`lw ${this.destination()}`, `lbu ${this.destination()}`, `sh ${this.source()}`])}, 0(a3)`,
    ])();
  }
}
