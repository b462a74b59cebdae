/* The chip of platform.yaml as its firmware sees it, and what the two programs agree on. */
#ifndef CHIP_H
#define CHIP_H

#include <stdint.h>

typedef volatile struct {
  uint32_t status, fiq_status, raw_status, select, enable, disable;
} Vic;

typedef volatile struct {
  uint32_t data, level, status, clear, enable, await, reserved[2];
} Box;

typedef volatile struct {
  uint32_t source, destination, length, control, status, clear;
} Dma;

typedef volatile struct {
  uint32_t address, length, status, result, acknowledge, start;
} Crc;

#define VIC ((Vic *)0x10140000)
#define BOXES ((Box *)0x50000000)
#define DMA ((Dma *)0x50001000)
#define CRC_LOCK (*(volatile uint32_t *)0x50002000)
#define UART_DATA (*(volatile uint32_t *)0x50003000)
#define CRC ((Crc *)0x50004000)

/* Inputs of each core's own interrupt controller. The engine is the DMA for the dispatcher, the CRC for a worker. */
enum { MAIL_INTERRUPT = 1 << 0, ENGINE_INTERRUPT = 1 << 1 };
enum { DMA_START = 1, DMA_INTERRUPT_ENABLE = 2, DMA_ALL_ENDINGS = 0xe };

/* Core 0 is the dispatcher. Core N owns box N, and a worker owns job N. */
enum { DISPATCHER = 0, WORKERS = 3, BLOCK_WORDS = 256 };
enum { MESSAGE_WORK = 1, MESSAGE_STOP };

typedef volatile struct {
  uint32_t block[BLOCK_WORDS];
  uint32_t crc;
} Job;

/* The dispatcher fills job 0, and the DMA copies it to a worker's. */
#define JOBS ((Job *)0x40000000)

/* Each program has its own. It runs with interrupts masked. */
void on_interrupt(void);

static inline uint32_t core_index(void) {
  uint32_t index;
  __asm__("mrc p15, 0, %0, c0, c0, 5" : "=r"(index));
  return index;
}

/*
 * Sleeps until a handler has made a word other than zero, and takes its value. Interrupts are masked except just after
 * each sleep, so none can slip in between the test and the sleep. An interrupt wakes a core even while it is masked.
 */
static inline uint32_t sleep_until(volatile uint32_t *word) {
  while (*word == 0) __asm__ volatile("mcr p15, 0, r0, c7, c0, 4; msr cpsr_c, #0x53; msr cpsr_c, #0xd3" ::: "memory");
  uint32_t value = *word;
  *word = 0;
  return value;
}

#endif
