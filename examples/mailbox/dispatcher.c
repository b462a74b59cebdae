/* Makes blocks of data, hands each to a free worker, and checks the CRC that comes back against its own. */
#include "chip.h"

enum { BLOCKS = 12 };

static volatile uint32_t copied;
/* One bit for each worker that has answered. */
static volatile uint32_t answered;

static struct {
  uint32_t block, crc;
} pending[WORKERS + 1];

void on_interrupt(void) {
  uint32_t sources = VIC->status;
  if (sources & MAIL_INTERRUPT) answered |= 1u << BOXES[DISPATCHER].data;
  if (sources & ENGINE_INTERRUPT) {
    DMA->clear = DMA_ALL_ENDINGS;
    copied = 1;
  }
}

static void print(const char *text) {
  while (*text) UART_DATA = *text++;
}

static void print_hex(uint32_t value, int digits) {
  while (digits-- > 0) UART_DATA = "0123456789abcdef"[value >> 4 * digits & 15];
}

/* Fills the dispatcher's own job, and returns the CRC-32 of what it wrote. */
static uint32_t make_block(uint32_t block) {
  uint32_t crc = ~0u, word = block;
  for (int i = 0; i < BLOCK_WORDS; i++) {
    JOBS[DISPATCHER].block[i] = word = word * 1664525 + 1013904223;
    crc ^= word;
    for (int bit = 0; bit < 32; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

static void hand_out(uint32_t block, uint32_t worker) {
  pending[worker].block = block;
  pending[worker].crc = make_block(block);
  DMA->source = (uint32_t)JOBS[DISPATCHER].block;
  DMA->destination = (uint32_t)JOBS[worker].block;
  DMA->length = sizeof JOBS->block;
  DMA->control = DMA_START | DMA_INTERRUPT_ENABLE;
  sleep_until(&copied);
  BOXES[worker].data = MESSAGE_WORK;
}

/* Returns whether the worker's answer is right. */
static int take_in(uint32_t worker) {
  int is_right = JOBS[worker].crc == pending[worker].crc;
  print("block ");
  print_hex(pending[worker].block, 1);
  print(" from core ");
  print_hex(worker, 1);
  print(": ");
  print_hex(JOBS[worker].crc, 8);
  print(is_right ? "\n" : " is wrong\n");
  return is_right;
}

int main(void) {
  BOXES[DISPATCHER].enable = 1;
  VIC->enable = MAIL_INTERRUPT | ENGINE_INTERRUPT;
  uint32_t handed_out = 0, taken_in = 0, right = 0;
  for (uint32_t worker = 1; worker <= WORKERS; worker++) hand_out(handed_out++, worker);
  while (taken_in < BLOCKS) {
    uint32_t workers = sleep_until(&answered);
    for (uint32_t worker = 1; worker <= WORKERS; worker++) {
      if (!(workers >> worker & 1)) continue;
      right += take_in(worker);
      taken_in++;
      if (handed_out < BLOCKS) hand_out(handed_out++, worker);
      else BOXES[worker].data = MESSAGE_STOP;
    }
  }
  print(right == BLOCKS ? "all blocks are right\n" : "some blocks are wrong\n");
  return right != BLOCKS;
}
