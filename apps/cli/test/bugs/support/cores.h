/* The runtime of the guests that have two cores and no C library. cores.c has the rest of it. */
#pragma once
#include <stdint.h>

#include "bugs.h"

/* Marks what both cores use. With SHARED_RAM, all else is private to each. */
#ifdef SHARED_RAM
#define SHARED __attribute__((section(".shared")))
#else
#define SHARED
#endif

/* The guest's own. Each core's result is its exit code. */
int core0(void), core1(void);
/* The guest's own, if it calls `allow_interrupts`. */
void on_notification(void);

/* A spin lock: by SWP, by LDREX and STREX, or by an AMO. A Cortex-M0 has none. */
typedef volatile uint32_t spinlock;
void lock(spinlock *which), unlock(spinlock *which);
/* DMB, FENCE, or on an ARM926 the draining of its write buffer. */
void fence(void);
/* A word to the other core, through the mailbox. The board virt has none. */
void send(uint32_t word);
uint32_t receive(void);
/* An interrupt for core 1, through the mailbox or the CLINT. */
void notify_core1(void), allow_interrupts(void);
/* Waits until the other core has called it too. It may be called once. */
void meet(void);
/* Lets some time pass, and touches no memory. */
void work(uint32_t laps);
