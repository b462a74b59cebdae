/* A struct gets the size of a pointer to it. */
#include <stdlib.h>

#include "support/bugs.h"

struct motor {
  int id, speed;
};

SEPARATE void set_speed(struct motor *motor, int speed) {
  motor->speed = speed; /* BUG: heap-overrun */
}

int main(void) {
#ifdef FIXED
  struct motor *motor = malloc(sizeof *motor);
#else
  struct motor *motor = malloc(sizeof motor);
#endif
  motor->id = 1;
  set_speed(motor, 1500);
  return motor->speed != 1500;
}
