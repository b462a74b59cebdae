/* TIMES_N(each, first) expands to each(first) each(first + 1) and so on, N in all. */
#ifndef UNROLL_H
#define UNROLL_H

#define TIMES_4(each, n) each((n)) each((n) + 1) each((n) + 2) each((n) + 3)
#define TIMES_16(each, n) TIMES_4(each, n) TIMES_4(each, n + 4) TIMES_4(each, n + 8) TIMES_4(each, n + 12)
#define TIMES_64(each, n) TIMES_16(each, n) TIMES_16(each, n + 16) TIMES_16(each, n + 32) TIMES_16(each, n + 48)
#define TIMES_256(each, n) TIMES_64(each, n) TIMES_64(each, n + 64) TIMES_64(each, n + 128) TIMES_64(each, n + 192)
#define TIMES_512(each, n) TIMES_256(each, n) TIMES_256(each, n + 256)

/* A constant of so many bits that looks random, so that the compiler can merge no two expansions. */
#define SCATTER(n, salt, bits) (((n) + 1u) * ((n) + (salt)) * 0x9e3779b1u >> (32 - (bits)))

#endif
