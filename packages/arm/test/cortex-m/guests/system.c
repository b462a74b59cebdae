/* The core's own registers and devices, where what is seen does not depend on how long an instruction takes. */
#include "lines.h"

/* QEMU loads the image again at a reset, so what must outlast one lies outside it. */
#define SAVED_LENGTH WORD(0x20100100)
#define BITS 0x20000800
#define ALIAS(bit) (0x22000000 + 32 * (BITS & 0xfffff) + 4 * (bit))

static volatile uint32_t entries, last;

void handler(void) {
  last = MRS(ipsr);
  if (++entries == 3) SCR = 0, SYST_CSR = 0;
}

static void other_handler(void) { last = 100 + MRS(ipsr); }

static void registers(const char *name) {
  begin(name);
  field("sp", MRS(msp) > MAIN_STACK - 256);
  field("masks", MRS(primask) | MRS(control));
  field("enabled", ISER);
  field("pending", ISPR);
  field("priorities", IPR(0) | SHPR(2) | SHPR(3));
  field("systick", SYST_CSR & 3);
  field("ccr", CCR);
  field("aircr", AIRCR);
#if MAINLINE
  field("vtor", VTOR);
  field("shcsr", SHCSR);
  field("mpu", MPU_CTRL);
  field("cpacr", CPACR);
  field("fpccr", FPCCR);
#endif
}

/* Shows which bits of a register can be set. */
static void writable(const char *name, volatile uint32_t *address) {
  uint32_t before = *address;
  *address = ~0u;
  uint32_t ones = *address;
  *address = before;
  begin(name);
  field("ones", ones);
}

#define WRITABLE(name) writable(#name, &name)
#define SPECIAL(name, value) (begin(#name), MSR(name, value), field("set", MRS(name)), MSR(name, 0))

static void write_masks(void) {
  WRITABLE(SYST_RVR), WRITABLE(IPR(7)), WRITABLE(IPR(8)), WRITABLE(SHPR(1)), WRITABLE(SHPR(2)), WRITABLE(SHPR(3));
  WRITABLE(SCR), WRITABLE(CCR), WRITABLE(VTOR), WRITABLE(CPACR), WRITABLE(FPCAR), WRITABLE(FPDSCR);
  SPECIAL(primask, ~0u), SPECIAL(psp, ~0u), SPECIAL(control, ~3u);
#if MAINLINE
  WRITABLE(MMFAR), WRITABLE(BFAR), WRITABLE(MPU_RNR);
  SPECIAL(basepri, ~0u), SPECIAL(faultmask, ~0u);
  begin("bytes of priorities");
  ((volatile uint8_t *)&IPR(0))[1] = 0x12;
  ((volatile uint16_t *)&IPR(0))[1] = 0x3456;
  field("word", IPR(0));
  field("byte", ((volatile uint8_t *)&IPR(0))[3]);
  begin("aliases of a region");
  SCS(0xda4) = 0x20000015, SCS(0xda8) = 0x03000010;
  field("type", SCS(0xd90)), field("number", MPU_RNR), field("base", MPU_RBAR), field("attributes", MPU_RASR);
  begin("AIRCR without its key");
  AIRCR = 0x304;
  field("aircr", AIRCR);
#endif
}

static void start_timer(uint32_t control) {
  entries = SYST_CSR = 0;
  SYST_RVR = 2000;
  SYST_CVR = 0;
  SYST_CSR = control;
}

static void timer_and_sleep(void) {
  begin("COUNTFLAG");
  start_timer(5);
  field("early", SYST_CSR);
  while (!(SYST_CSR >> 16)) continue;
  field("read again", SYST_CSR);
  field("in range", SYST_CVR - 1000 <= 1000);
  field("entries", entries);
  begin("wfi");
  start_timer(7);
  RUN("wfi");
  field("entries", entries), field("exception", last);
  begin("wfi with PRIMASK");
  RUN("cpsid i");
  start_timer(7);
  RUN("wfi");
  field("entries", entries), field("pending", ICSR >> 26 & 1);
  RUN("cpsie i; isb");
  field("then", entries);
  begin("SLEEPONEXIT");
  start_timer(7);
  SCR = 2;
  RUN("wfi");
  field("entries", entries);
  SCR = 0;
  begin("wfe");
  start_timer(7);
  RUN("sev; wfe");
  field("after sev", entries);
  RUN("wfe");
  field("after none", entries);
  RUN("wfe");
  field("after a handler", entries);
  begin("SEVONPEND");
  RUN("cpsid i; sev; wfe");
  SCR = 16;
  start_timer(7);
  RUN("wfe");
  field("pending", ICSR >> 26 & 1);
  SCR = SYST_CSR = 0;
  ICSR = 1 << 25;
  RUN("cpsie i");
}

#if MAINLINE
static void bit_band(void) {
  begin("bit band");
  WORD(BITS) = 0x0f0f0f0f;
  for (int bit = 0; bit < 32; bit += 3) WORD(ALIAS(bit)) = bit;
  *(volatile uint8_t *)ALIAS(31) = 1;
  *(volatile uint16_t *)ALIAS(17) = 2;
  field("word", WORD(BITS));
  uint32_t bits = 0;
  for (int bit = 31; bit >= 0; bit--) bits = 2 * bits + (bit & 1 ? WORD(ALIAS(bit)) : *(volatile uint8_t *)ALIAS(bit));
  field("bits", bits);
}

static void moved_vectors(void) {
  begin("VTOR in use");
  WORD(0x20100000 + 4 * SVCALL) = (uint32_t)other_handler;
  VTOR = 0x20100000;
  RUN("dsb; svc 0");
  field("handler", last);
}

static void exclusives(void) {
  uint32_t status;
  begin("strex after an exception");
  ASM("ldrex %0, [%1]; svc 0; strex %0, %1, [%1]", : "=&r"(status) : "r"(BITS) : "memory");
  field("status", status);
}
#endif

void _start(void) {
  if (SAVED_LENGTH) {
    length = SAVED_LENGTH;
    registers("after SYSRESETREQ");
    finish();
  }
  registers("at power-on");
  write_masks();
  timer_and_sleep();
#if MAINLINE
  bit_band();
  exclusives();
  moved_vectors();
  SHCSR = 0x70000, MPU_CTRL = 5, CPACR = 0xf << 20, CCR = 0x218, FPCCR = 0;
#endif
  RUN("cpsid i");
  ISER = ISPR = IPR(0) = SHPR(3) = 0xc0c00000;
  start_timer(7);
  SAVED_LENGTH = length;
  AIRCR = AIRCR_KEY | 0x304;
  for (;;) continue;
}
