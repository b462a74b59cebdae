#include "library.h"

#include <stdarg.h>

#include "semihost.h"

#define STACK_SIZE 0x10000

typedef uint32_t __attribute__((may_alias)) Word;

/* The compiler copies this with one LDM and one STM, which shared RAM sees as a single burst. */
typedef struct __attribute__((may_alias)) {
  uint32_t words[4];
} Burst;

typedef struct {
  char text[200];
  size_t length;
} Line;

extern char bss_end[], stack_top[];

static SHARED volatile bool failed;

bool read_parameters(const Parameter *parameters, size_t count) {
  const char *rest = arguments();
  if (!rest) return false;
  for (const Parameter *parameter = parameters; *rest; parameter++) {
    if (parameter == parameters + count) return false;
    char word[16];
    size_t length = 0;
    while (*rest && *rest != ' ') {
      if (length == sizeof word - 1) return false;
      word[length++] = *rest++;
    }
    word[length] = '\0';
    if (!parse_number(word, parameter->maximum, parameter->value)) return false;
    if (*parameter->value < parameter->minimum) return false;
    while (*rest == ' ') rest++;
  }
  return true;
}

void exit_with_usage(const char *text) {
  if (core_index() == 0) print_format("usage: %s\n", text);
  exit_core(2);
}

void fail(const char *reason) {
  if (!failed) {
    failed = true;
    print_format("failed: %s\n", reason);
  }
  exit_core(1);
}

bool has_any_core_failed(void) {
  return failed;
}

static void append(Line *line, char character) {
  if (line->length < sizeof line->text - 1) line->text[line->length++] = character;
}

static void append_number(Line *line, uint32_t value, uint32_t base, int least_digits) {
  Division split = divide(value, base);
  if (split.quotient > 0 || least_digits > 1) append_number(line, split.quotient, base, least_digits - 1);
  append(line, "0123456789abcdef"[split.remainder]);
}

void print_format(const char *format, ...) {
  Line line;
  line.length = 0;
  va_list values;
  va_start(values, format);
  for (; *format; format++) {
    if (*format != '%') {
      append(&line, *format);
    } else if (*++format == 's') {
      for (const char *text = va_arg(values, const char *); *text; text++) append(&line, *text);
    } else if (*format == 'd') {
      int32_t value = va_arg(values, int32_t);
      if (value < 0) append(&line, '-');
      append_number(&line, magnitude(value), 10, 1);
    } else if (*format == 'x') {
      append_number(&line, va_arg(values, uint32_t), 16, 8);
    } else {
      append_number(&line, va_arg(values, uint32_t), 10, 1);
    }
  }
  va_end(values);
  line.text[line.length] = '\0';
  print(line.text);
}

void *allocate(size_t size) {
  static uintptr_t used_up_to = (uintptr_t)bss_end;
  uintptr_t start = (used_up_to + 7) & ~7u;
  if (size > (uintptr_t)stack_top - STACK_SIZE - start) fail("out of private RAM; see platform.yaml and memory.ld");
  used_up_to = start + size;
  return (void *)start;
}

void *memcpy(void *to, const void *from, size_t size) {
  char *next = to;
  const char *source = from;
  if (((uintptr_t)to | (uintptr_t)from) % sizeof(Word) == 0) {
    for (; size >= sizeof(Burst); size -= sizeof(Burst), next += sizeof(Burst), source += sizeof(Burst)) {
      *(Burst *)next = *(const Burst *)source;
    }
    for (; size >= sizeof(Word); size -= sizeof(Word), next += sizeof(Word), source += sizeof(Word)) {
      *(Word *)next = *(const Word *)source;
    }
  }
  while (size--) *next++ = *source++;
  return to;
}

void *memset(void *to, int byte, size_t size) {
  char *next = to;
  if ((uintptr_t)to % sizeof(Word) == 0) {
    Word pattern = (byte & 255) * 0x01010101u;
    for (; size >= sizeof(Word); size -= sizeof(Word), next += sizeof(Word)) *(Word *)next = pattern;
  }
  while (size--) *next++ = byte;
  return to;
}

int open_file(const char *name, FileMode mode) {
  size_t length = 0;
  while (name[length]) length++;
  return semihost(SYS_OPEN, (uint32_t[]){(uintptr_t)name, mode, length});
}

bool write_file(int file, const void *bytes, size_t size) {
  return semihost(SYS_WRITE, (uint32_t[]){file, (uintptr_t)bytes, size}) == 0;
}

size_t read_file(int file, void *bytes, size_t size) {
  int missing = semihost(SYS_READ, (uint32_t[]){file, (uintptr_t)bytes, size});
  return missing < 0 ? 0 : size - missing;
}

bool close_file(int file) {
  return semihost(SYS_CLOSE, &file) == 0;
}
