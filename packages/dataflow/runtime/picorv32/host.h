/* A core's own devices. The addresses are those of node.v, peripherals.v and platform.yaml. */
#ifndef HOST_H
#define HOST_H

#include <stdint.h>

#define UART_DATA (*(volatile uint32_t *)0x10000000)
#define TIMER_LOW (*(volatile uint32_t *)0x20000000)
#define TIMER_HIGH (*(volatile uint32_t *)0x20000004)
#define SWITCHES (*(volatile uint32_t *)0x30000000)
#define FINISHER (*(volatile uint32_t *)0x40000000)

/*
 * PicoRV32 fetches the next instruction before it makes an access, and that takes longer if the instruction lies in two words.
 * An access that fills one word is always the same time from its start, so accesses meet in the same order as in Tandemsim.
 */
#define IN_ONE_WORD(code) ".balign 4; .option push; .option norvc; " code "; .option pop"
#define io_read(place) \
  __extension__({ \
    uint32_t word_; \
    __asm__ volatile(IN_ONE_WORD("lw %0, %1") : "=r"(word_) : "m"(place)); \
    word_; \
  })
#define io_write(place, word) __asm__ volatile(IN_ONE_WORD("sw %1, %0") : "=m"(place) : "r"(word))

void host_print(const char *text);
uint64_t host_timer(void);
_Noreturn void host_exit(int status);

/* A bit for each active application. */
static inline uint32_t host_switches(void) { return io_read(SWITCHES); }

#endif
