/* Every core takes one lock as often as its argument says, with no back-off, to add to a shared total. */
#include "guest.h"

typedef struct {
  uint32_t lock, total, inside;
} Shared;

static volatile Shared *const shared = (Shared *)0x40000000;

static void acquire(void) {
  uint32_t was_held;
  do {
    __asm__ volatile("swp %0, %1, [%2]" : "=&r"(was_held) : "r"(1), "r"(&shared->lock) : "memory");
  } while (was_held);
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    uint32_t amount = random_word();
    acquire();
    require(shared->inside++ == 0, "one core holds the lock");
    fold(shared->total += amount);
    shared->inside = 0;
    shared->lock = 0;
  }
  return report("spinlock");
}
