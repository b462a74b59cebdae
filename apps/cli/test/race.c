/* Core 0 counts in a shared word and checks it. Core 1 clears a buffer that lies just before, and once goes too far. */
struct shared {
  unsigned buffer[8], counter;
};
#define SHARED ((volatile struct shared *)0x40000000)

unsigned greeting = 'A';

void corrupted(void) {}

void clear(volatile unsigned *words, unsigned count) {
  for (unsigned i = 0; i < count; i++) words[i] = 0xdead;
}

unsigned twice(unsigned value) { return 2 * value; }

int count(void) {
  for (unsigned expected = 1; expected <= 20000; expected++) {
    SHARED->counter++;
    if (expected % 1000 == 0 && SHARED->counter != expected) {
      corrupted();
      return 3;
    }
  }
  return 0;
}

int tidy(void) {
  for (unsigned round = 0; round < 2000; round++) clear(SHARED->buffer, round == 1234 ? 9 : 8);
  return 0;
}

__attribute__((target("arm"))) static void semihost(unsigned operation, void *parameter) {
  __asm__ volatile("mov r0, %0; mov r1, %1; svc 0x123456" : : "r"(operation), "r"(parameter) : "r0", "r1", "memory");
}

__attribute__((target("arm"))) void _start(void) {
  unsigned core;
  __asm__("mrc p15, 0, %0, c0, c0, 5" : "=r"(core));
  semihost(3, &greeting);
  unsigned block[] = {0x20026, core == 0 ? count() : tidy()};
  semihost(0x20, block);
}
