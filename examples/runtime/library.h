/* What the larger examples would otherwise take from a C library. */
#ifndef LIBRARY_H
#define LIBRARY_H

#include <stddef.h>

#include "runtime.h"

#define LENGTH(array) (sizeof(array) / sizeof *(array))

typedef struct {
  uint32_t *value;
  uint32_t minimum, maximum;
} Parameter;

typedef enum { FILE_READ = 1, FILE_WRITE = 5 } FileMode;

/* Reads one number into each parameter. Those beyond the end of the command line keep their values. */
bool read_parameters(const Parameter *parameters, size_t count);

/* Every core has the same arguments and so comes here. The first prints the text, and all exit with 2. */
_Noreturn void exit_with_usage(const char *text);

/* Prints the reason, unless another core has failed before, and exits with 1. */
_Noreturn void fail(const char *reason);
bool has_any_core_failed(void);

/* Knows %u, %d, %s, and %x for eight hexadecimal digits. Prints in one piece, so cores cannot split its line. */
void print_format(const char *format, ...);

/* Private RAM that is never freed. Unlike a static array, it costs no time at start-up, and is not cleared. */
void *allocate(size_t size);

/* The compiler calls these two by itself, so they have their standard names. */
void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);

/* Returns a handle, or a negative number on failure. */
int open_file(const char *name, FileMode mode);
bool write_file(int file, const void *bytes, size_t size);
/* Returns the number of bytes read. */
size_t read_file(int file, void *bytes, size_t size);
bool close_file(int file);

/*
 * A well-mixed number for each index in each series. It has no state, so any core can make any part of an input, and
 * the input does not depend on the number of cores. The factors are the fractions of the square roots of 3, 11 and 19.
 */
static inline uint32_t random_at(uint32_t series, uint32_t index) {
  uint32_t bits = (index + 1 + series * 0xbb67ae85u) * 0x510e527fu;
  bits = (bits ^ bits >> 15) * 0x5be0cd19u;
  return bits ^ bits >> 16;
}

static inline uint32_t magnitude(int32_t value) {
  return value < 0 ? -(uint32_t)value : (uint32_t)value;
}

#endif
