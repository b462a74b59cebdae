/* A pointer into a buffer outlives the buffer's growth. */
#include <stdlib.h>
#include <string.h>

#include "support/bugs.h"

struct buffer {
  char *bytes;
  size_t size;
};

void *neighbour;

SEPARATE void grow(struct buffer *buffer, size_t size) {
  buffer->bytes = realloc(buffer->bytes, size);
  memset(buffer->bytes + buffer->size, 'x', size - buffer->size);
  buffer->size = size;
}

int main(void) {
  struct buffer buffer = {NULL, 0};
  grow(&buffer, 32);
  /* With this after it, the buffer cannot grow where it is. */
  neighbour = malloc(32);
  char *cursor = buffer.bytes + 20;
  grow(&buffer, 512);
#ifdef FIXED
  cursor = buffer.bytes + 20;
#endif
  *cursor = '!'; /* BUG: use-after-free */
  int found = buffer.bytes[20];
  free(buffer.bytes);
  return found != '!';
}
