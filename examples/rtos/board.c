#include "board.h"

#include <stdarg.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define VIC_INT_ENABLE REGISTER(0x10140010)
#define VIC_VECT_ADDR REGISTER(0x10140030)
#define VIC_DEF_VECT_ADDR REGISTER(0x10140034)
#define VIC_VECT_ADDR0 REGISTER(0x10140100)
#define VIC_VECT_CNTL0 REGISTER(0x10140200)
enum { VECTOR_ENABLE = 0x20, TIMER_INTERRUPT = 4 };

#define TIMER_LOAD REGISTER(0x101e2000)
#define TIMER_CONTROL REGISTER(0x101e2008)
#define TIMER_INT_CLR REGISTER(0x101e200c)
enum { TIMER_32_BIT = 0x02, TIMER_INT_ENABLE = 0x20, TIMER_PERIODIC = 0x40, TIMER_ENABLE = 0x80, TIMER_HZ = 1000000 };

#define UART_DR REGISTER(0x101f1000)
#define UART_FR REGISTER(0x101f1018)
enum { UART_TX_FULL = 0x20 };

enum { SYS_GET_CMDLINE = 0x15, SYS_EXIT_EXTENDED = 0x20, ADP_STOPPED_APPLICATION_EXIT = 0x20026 };

static void (*tick_handler)(void);

static void on_timer(void) {
  TIMER_INT_CLR = 1;
  tick_handler();
}

static void on_spurious_interrupt(void) {}

/* Called from start.S. Reading the vector masks sources of its priority and below, until it is written. */
void board_serve_interrupt(void) {
  void (*handler)(void) = (void (*)(void))VIC_VECT_ADDR;
  handler();
  VIC_VECT_ADDR = 0;
}

void board_start_tick(void (*handler)(void)) {
  tick_handler = handler;
  VIC_DEF_VECT_ADDR = (uint32_t)on_spurious_interrupt;
  VIC_VECT_ADDR0 = (uint32_t)on_timer;
  VIC_VECT_CNTL0 = VECTOR_ENABLE | TIMER_INTERRUPT;
  VIC_INT_ENABLE = 1 << TIMER_INTERRUPT;
  TIMER_LOAD = TIMER_HZ / TICKS_PER_SECOND;
  TIMER_CONTROL = TIMER_ENABLE | TIMER_PERIODIC | TIMER_INT_ENABLE | TIMER_32_BIT;
}

static void put_character(char character) {
  while (UART_FR & UART_TX_FULL) continue;
  UART_DR = character;
}

static void put_text(const char *text) {
  while (*text) put_character(*text++);
}

/* The compiler divides by a constant with a multiplication, so this needs no libgcc. */
static void put_number(unsigned value) {
  if (value >= 10) put_number(value / 10);
  put_character('0' + value % 10);
}

void board_print(const char *format, ...) {
  va_list values;
  va_start(values, format);
  uint32_t saved = mask_interrupts(); /* so that two tasks' lines cannot mix */
  for (; *format; format++) {
    if (*format != '%') put_character(*format);
    else if (*++format == 's') put_text(va_arg(values, const char *));
    else put_number(va_arg(values, unsigned));
  }
  restore_interrupts(saved);
  va_end(values);
}

/* LR is listed because a debugger on real hardware lets the SVC be taken, which overwrites it in supervisor mode. */
static int semihost(int operation, const void *parameter) {
  register int r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = parameter;
  __asm__ volatile("svc 0x123456" : "+r"(r0) : "r"(r1) : "lr", "memory");
  return r0;
}

/* Looks at the last word of the command line, since the program's name before it may hold spaces. */
bool board_argument_is(const char *word) {
  static char line[4096];
  uint32_t block[] = {(uint32_t)line, sizeof line};
  if (semihost(SYS_GET_CMDLINE, block)) return false;
  const char *last = line + block[1];
  while (last > line && last[-1] != ' ') last--;
  if (last == line) return false;
  while (*word && *word == *last) word++, last++;
  return *word == *last;
}

void board_exit(int status) {
  uint32_t block[] = {ADP_STOPPED_APPLICATION_EXIT, status};
  for (;;) semihost(SYS_EXIT_EXTENDED, block);
}
