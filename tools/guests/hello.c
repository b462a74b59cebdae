/* The smallest useful newlib program, for measuring start-up. */
#include <stdio.h>

int main(void) {
  printf("Hello, world\n");
  return 0;
}
