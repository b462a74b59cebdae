/*
 * The three calls through which firmware on an ARM or RISC-V core shadows a Kahn process. SPDX-License-Identifier: MIT
 *
 *   for (;;) {
 *     shadow_put_cycles();
 *     shadow_read(0, block, sizeof block);
 *     transform(block);
 *     shadow_put_cycles();
 *     shadow_write(0, block, sizeof block);
 *   }
 *
 * A port is the place of a channel in the process's `reads` or `writes`, from 0. The cycles that count are those from
 * the return of a read or a write to the next shadow_put_cycles. The calls are semihosting operations from the range
 * that ARM leaves to applications, so they need no C library.
 */
#ifndef TANDEMSIM_SHADOW_H
#define TANDEMSIM_SHADOW_H

#include <stddef.h>

/* The simulator takes the instructions of a put-cycles out of the count, so they must be just these. */
#if defined(__riscv)
#define SHADOW_UNCOMPRESSED_(code) ".option push; .option norvc; " code "; .option pop"
#define SHADOW_BREAK_ "slli zero, zero, 31; ebreak; srai zero, zero, 7"
#define SHADOW_PUT_CYCLES_ SHADOW_UNCOMPRESSED_("addi a0, zero, 0x100; " SHADOW_BREAK_)
#define SHADOW_TRAP_ SHADOW_UNCOMPRESSED_(SHADOW_BREAK_)
#elif defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define SHADOW_PUT_CYCLES_ ".syntax unified; movs r0, #1; lsls r0, r0, #8; bkpt 0xab"
#define SHADOW_TRAP_ "bkpt 0xab"
#elif defined(__thumb__)
#define SHADOW_PUT_CYCLES_ ".syntax unified; movs r0, #1; lsls r0, r0, #8; svc 0xab"
#define SHADOW_TRAP_ "svc 0xab"
#else
#define SHADOW_PUT_CYCLES_ "mov r0, #0x100; svc 0x123456"
#define SHADOW_TRAP_ "svc 0x123456"
#endif

#ifdef __riscv
#define SHADOW_ARGUMENT_(number) "a" #number
#else
#define SHADOW_ARGUMENT_(number) "r" #number
#endif

#define SHADOW_INLINE_ static inline __attribute__((always_inline))

/* Ends a stretch of computation. Call it before each read and write, and before exiting. */
SHADOW_INLINE_ void shadow_put_cycles(void) {
  __asm__ volatile(SHADOW_PUT_CYCLES_ : : : SHADOW_ARGUMENT_(0), "cc", "memory");
}

SHADOW_INLINE_ size_t shadow_call_(unsigned operation, unsigned port, const void *data, size_t size) {
  register size_t r0 __asm__(SHADOW_ARGUMENT_(0)) = operation;
  register unsigned r1 __asm__(SHADOW_ARGUMENT_(1)) = port;
  register const void *r2 __asm__(SHADOW_ARGUMENT_(2)) = data;
  register size_t r3 __asm__(SHADOW_ARGUMENT_(3)) = size;
  __asm__ volatile(SHADOW_TRAP_ : "+r"(r0) : "r"(r1), "r"(r2), "r"(r3) : "memory");
  return r0;
}

/* Waits for the next token and returns its size. One larger than `capacity` ends the run with an error. */
SHADOW_INLINE_ size_t shadow_read(unsigned port, void *data, size_t capacity) {
  return shadow_call_(0x101, port, data, capacity);
}

SHADOW_INLINE_ void shadow_write(unsigned port, const void *data, size_t size) {
  shadow_call_(0x102, port, data, size);
}

#endif
