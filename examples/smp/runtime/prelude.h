/* Comes before every source file, and adds what a hosted compiler and C library would have declared. */
#pragma once
#ifndef __ASSEMBLER__

/* These make picolibc's headers declare `clock_gettime`, `nanosleep` and `CLOCK_MONOTONIC`. */
#define _POSIX_TIMERS 200809L
#define _POSIX_MONOTONIC_CLOCK 200809L

struct __file;
void flockfile(struct __file *);
void funlockfile(struct __file *);

/* For the ARM926, GCC would make a plain load and store of this, and so of `atomic_flag_test_and_set`. */
#ifndef __riscv
#define __atomic_test_and_set(flag, order) (__atomic_exchange_n((volatile unsigned char *)(flag), 1, order) != 0)
#endif

#endif
