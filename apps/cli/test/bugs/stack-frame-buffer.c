/* A whole frame of the display is a local variable. The stack runs into the heap. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "support/bugs.h"

enum { WIDTH = 320, HEIGHT = 240, LOG_BYTES = 64 * 1024 };
#ifdef FIXED
enum { ROWS_AT_ONCE = 2 };
#else
enum { ROWS_AT_ONCE = HEIGHT };
#endif

static volatile uint16_t display_data;

SEPARATE void send_rows(const uint16_t *pixels, int rows) { display_data = pixels[rows * WIDTH - 1]; }

SEPARATE void clear_screen(void) { /* BUG: stack-overflow */
  uint16_t pixels[ROWS_AT_ONCE * WIDTH];
  memset(pixels, 0xff, sizeof pixels); /* BUG: stack-overflow */
  for (int row = 0; row < HEIGHT; row += ROWS_AT_ONCE) send_rows(pixels, ROWS_AT_ONCE);
}

char *event_log;

int main(void) {
  event_log = calloc(LOG_BYTES, 1);
  clear_screen();
  return event_log[LOG_BYTES - 1] != 0;
}
