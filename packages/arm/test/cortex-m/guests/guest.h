/* What the guests share: the system's registers, a vector table, seeded numbers, and output through semihosting. */
#include <stdint.h>

#define WORD(address) (*(volatile uint32_t *)(address))
#define SCS(offset) WORD(0xe000e000 + (offset))
#define SYST_CSR SCS(0x010)
#define SYST_RVR SCS(0x014)
#define SYST_CVR SCS(0x018)
#define ISER SCS(0x100)
#define ICER SCS(0x180)
#define ISPR SCS(0x200)
#define ICPR SCS(0x280)
#define IABR SCS(0x300)
#define IPR(index) SCS(0x400 + 4 * (index))
#define ICSR SCS(0xd04)
#define VTOR SCS(0xd08)
#define AIRCR SCS(0xd0c)
#define SCR SCS(0xd10)
#define CCR SCS(0xd14)
#define SHPR(index) SCS(0xd14 + 4 * (index))
#define SHCSR SCS(0xd24)
#define CFSR SCS(0xd28)
#define HFSR SCS(0xd2c)
#define MMFAR SCS(0xd34)
#define BFAR SCS(0xd38)
#define CPACR SCS(0xd88)
#define MPU_CTRL SCS(0xd94)
#define MPU_RNR SCS(0xd98)
#define MPU_RBAR SCS(0xd9c)
#define MPU_RASR SCS(0xda0)
#define STIR SCS(0xf00)
#define FPCCR SCS(0xf34)
#define FPCAR SCS(0xf38)
#define FPDSCR SCS(0xf3c)

#define AIRCR_KEY 0x05fa0000
#define MAIN_STACK 0x20080000
#define PROCESS_STACK 0x20070000
#define OUTPUT ((uint8_t *)0x20200000)
#define MAINLINE (__ARM_ARCH >= 7)
enum { NMI = 2, HARD_FAULT, SVCALL = 11, PENDSV = 14, SYSTICK, FIRST_INTERRUPT };

#define ASM(text, ...) __asm__ volatile(".syntax unified\n" text __VA_ARGS__)
/* For code that needs no operands, and may use the registers that a call may. */
#define RUN(text) ASM(text, ::: "r0", "r1", "r2", "r3", "r12", "lr", "cc", "memory")
#define MRS(name) ({ uint32_t value; ASM("mrs %0, " #name, : "=r"(value)); value; })
#define MSR(name, value) ({ ASM("msr " #name ", %0; isb", :: "r"(value) : "memory"); })

void _start(void), handler(void);

__attribute__((section(".vectors")))
void (*const vectors[48])(void) = {(void *)MAIN_STACK, _start, [2 ... 47] = handler};

static uint32_t seed, length;

/* A number below a power of two, or any word for 0. */
static inline uint32_t below(uint32_t bound) {
  seed = seed * 1664525 + 1013904223;
  uint32_t bits = (seed ^ seed >> 16) * 0x85ebca6b;
  return (bits ^ bits >> 15) & (bound - 1);
}

static inline void put_word(uint32_t word) {
  *(uint32_t *)(OUTPUT + length) = word;
  length += 4;
}

static uint32_t call_host(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  ASM("bkpt 0xab", : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

/* Prints the output, and exits. */
static void finish(void) {
  uint32_t console = call_host(1, (uint32_t[]){(uint32_t) ":tt", 4, 3});
  call_host(5, (uint32_t[]){console, (uint32_t)OUTPUT, length});
  call_host(0x18, (void *)0x20026);
}

/* Sets up a region of the MPU. `attributes` is all of the RASR but for its size and its enable bit. */
static inline void set_region(uint32_t number, uint32_t base, uint32_t log_size, uint32_t attributes) {
  MPU_RNR = number;
  MPU_RASR = 0;
  MPU_RBAR = base;
  MPU_RASR = attributes | (log_size - 1) << 1 | 1;
}
