/* One statement to a line, with every kind of control flow, and some of each that never runs. */
#include <setjmp.h>
#include <stdlib.h>

static volatile int sink;
static jmp_buf escape;

static int classify(int value) {
  if (value < 0)
    return -1;
  if (value > 10 && value % 2 == 0)
    return 2;
  if (value == 3 || value == 5)
    return 1;
  else if (value == sink - 1)
    sink = 77;
  return 0;
}

static int dispatch(int code) {
  switch (code) {
  case 0:
    sink = 10;
    break;
  case 1:
    sink = 11;
  case 2:
    sink += 12;
    break;
  case 3:
    return 13;
  case 4:
    sink *= 3;
    break;
  case 6:
    sink ^= 5;
    break;
  default:
    sink = 0;
  }
  return sink;
}

static unsigned fibonacci(unsigned index) {
  if (index < 2)
    return index;
  return fibonacci(index - 1) + fibonacci(index - 2);
}

static int loops(int limit) {
  int sum = 0;
  for (int outer = 0; outer < limit; outer++) {
    if (outer % 7 == 0)
      continue;
    int inner = outer;
    while (inner > 0) {
      if (inner == 150)
        break;
      sum += inner;
      inner -= 3;
    }
    do {
      sum ^= inner;
      inner++;
    } while (inner < 2);
    if (sum == -12345)
      goto failed;
  }
  return sum;
failed:
  sink = -1;
  return 0;
}

static void leave(int code) {
  sink = code;
  longjmp(escape, 1);
}

int unused(int value) {
  if (value)
    sink = value;
  return sink;
}

static int compare(const void *first, const void *second) {
  return *(const int *)first - *(const int *)second;
}

int main(int argc, char **argv) {
  int (*volatile chosen)(int) = classify;
  int pair[2] = {argc, 1};
  if (argc > 2)
    *(volatile int *)0x60000000 = argv[2][0];
  for (int value = 0; value < 500; value++)
    sink += 1000 + chosen(value);
  for (int code = 0; code < 400; code++)
    dispatch(code % 6);
  sink = fibonacci(15);
  sink = loops(300);
  qsort(pair, 2, sizeof *pair, compare);
  if (setjmp(escape) == 0)
    leave(4);
  return 0;
}
