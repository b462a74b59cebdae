/* Greets each line of standard input, and exits with their number. */
#include <stdio.h>

int main(void) {
  char name[80];
  int count = 0;
  for (; printf("name? "), fflush(stdout), fgets(name, sizeof name, stdin); count++) printf("hello %s", name);
  return count;
}
