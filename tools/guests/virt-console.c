/* Lets a picolibc program run with no semihosting and no CSR, on a bare core. Link with --wrap=main and -DREPEATS. */
#include <stdint.h>
#include <stdio.h>

#define TEXT(value) #value
#define ARGUMENT(value) TEXT(value)

static int put(char byte, FILE *file) {
  (void)file;
  return *(volatile uint8_t *)0x10000000 = byte;
}

static FILE console = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);
FILE *const stdout = &console;
FILE *const stderr = &console;

void _exit(int status) {
  *(volatile uint32_t *)0x100000 = status == 0 ? 0x5555 : status << 16 | 0x3333;
  for (;;) continue;
}

int __real_main(int argc, char **argv);

int __wrap_main(void) {
  return __real_main(2, (char *[]){"guest", ARGUMENT(REPEATS), NULL});
}
