/* A core's own devices. The addresses are those of node.v, peripherals.v and platform.yaml. */
#ifndef HOST_H
#define HOST_H

#include <stdint.h>

#define UART_DATA (*(volatile uint8_t *)0x10000000)
#define TIMER_LOW (*(volatile uint32_t *)0x20000000)
#define TIMER_HIGH (*(volatile uint32_t *)0x20000004)
#define SWITCHES (*(volatile uint32_t *)0x30000000)
#define FINISHER (*(volatile uint32_t *)0x40000000)

void host_print(const char *text);
uint64_t host_timer(void);
_Noreturn void host_exit(int status);

/* A bit for each active application. */
static inline uint32_t host_switches(void) { return SWITCHES; }

#endif
