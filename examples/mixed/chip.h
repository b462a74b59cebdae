/* The chip of platform.yaml, as the programs of both architectures see it. */
#ifndef CHIP_H
#define CHIP_H

#include <stdint.h>

typedef volatile struct {
  uint32_t data, level, status, clear, enable, await, reserved[2];
} Box;

#define BOXES ((Box *)0x50000000)
#define UART_DATA (*(volatile uint8_t *)0x50001000)

/* The helpers take numbers from `next` until it reaches the limit that the host has mailed them. */
typedef struct {
  uint32_t next, primes;
} Work;

#define WORK ((Work *)0x40000000)

/* Core N owns box N. A helper answers with how many numbers it has tried. */
enum { HOST = 0, HELPERS = 2, STOP = 0 };

int main(void);

#endif
