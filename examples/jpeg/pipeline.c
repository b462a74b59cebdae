/*
 * A JPEG encoder as three stages, which pass 8x8 blocks through two queues in shared RAM:
 *
 *   capture (picture and colour conversion) -> transform (DCT and quantisation) -> output (Huffman coding and file)
 *
 * A stage never waits. It handles one block if it can, so a core can take turns at several stages.
 */
#include "jpeg.h"

#define MAX_SIZE 8192
#define STAGES 3
#define QUEUE_LENGTH 8
#define RECIPROCAL_BITS 19

/* The seal depends on the values and on the block's place in the stream, so a fault in a queue cannot go unseen. */
typedef struct {
  int32_t values[64];
  uint32_t seal;
} Slot;

/* Only the sender writes the first count, and only the receiver the second, so there is no lock. */
typedef volatile struct {
  uint32_t sent, received;
  Slot slots[QUEUE_LENGTH];
} Queue;

/* The number of the next block, and which component that is. */
typedef struct {
  uint32_t block;
  int component;
} Progress;

typedef struct {
  bool (*step)(Progress);
  uint32_t core;
  Progress progress;
} Stage;

static SHARED Queue sample_queue, level_queue;

static uint32_t width = 256, height = 192;
static uint32_t reciprocal_steps[TABLE_SETS][64];

/* Drains the write buffer, so that a block is done with before its count says so. */
static void publish(volatile uint32_t *count, uint32_t value) {
  __asm__ volatile("mcr p15, 0, %0, c7, c10, 4" : : "r"(0) : "memory");
  *count = value;
}

static bool has_room(Queue *queue, uint32_t block) {
  return block - queue->received < QUEUE_LENGTH;
}

static bool has_arrived(Queue *queue, uint32_t block) {
  return block < queue->sent;
}

/* Copies word by word, and returns the seal. */
static uint32_t copy_block(volatile int32_t *to, const volatile int32_t *from, uint32_t block) {
  uint32_t seal = block;
#pragma GCC unroll 8
  for (int i = 0; i < 64; i++) {
    int32_t value = from[i];
    to[i] = value;
    seal = (seal << 5 | seal >> 27) + value;
  }
  return seal;
}

static void send(Queue *queue, uint32_t block, const int32_t values[64]) {
  volatile Slot *slot = &queue->slots[block % QUEUE_LENGTH];
  slot->seal = copy_block(slot->values, values, block);
  publish(&queue->sent, block + 1);
}

static void receive(Queue *queue, uint32_t block, int32_t values[64]) {
  volatile Slot *slot = &queue->slots[block % QUEUE_LENGTH];
  if (copy_block(values, slot->values, block) != slot->seal) fail("a block was damaged in a queue");
  publish(&queue->received, block + 1);
}

static bool capture(Progress next) {
  static Tile tile;
  static int32_t samples[COMPONENTS][64];
  if (!has_room(&sample_queue, next.block)) return false;
  if (next.component == Y) {
    draw_tile(tile, samples);
    tile = tile_after(tile, width);
  }
  send(&sample_queue, next.block, samples[next.component]);
  return true;
}

/* ARMv5 cannot divide, so quantisation multiplies. */
static void invert_steps(void) {
  for (int set = 0; set < TABLE_SETS; set++) {
    for (int i = 0; i < 64; i++) {
      reciprocal_steps[set][i] = divide(1 << RECIPROCAL_BITS, quantiser_step(set, i)).quotient;
    }
  }
}

static bool transform(Progress next) {
  if (!has_arrived(&sample_queue, next.block) || !has_room(&level_queue, next.block)) return false;
  int32_t block[64], levels[64];
  receive(&sample_queue, next.block, block);
  forward_dct(block);
  const uint32_t *reciprocals = reciprocal_steps[tables_of(next.component)];
#pragma GCC unroll 8
  for (int i = 0; i < 64; i++) {
    levels[i] = (block[ZIGZAG[i]] * (int32_t)reciprocals[i] + (1 << (RECIPROCAL_BITS - 1))) >> RECIPROCAL_BITS;
  }
  send(&level_queue, next.block, levels);
  return true;
}

static bool output(Progress next) {
  if (!has_arrived(&level_queue, next.block)) return false;
  int32_t levels[64];
  receive(&level_queue, next.block, levels);
  write_block(next.component, levels);
  return true;
}

static void run_stages(Stage stages[STAGES], uint32_t blocks) {
  BackOff wait = {0};
  for (;;) {
    bool has_work = false, has_worked = false;
    for (Stage *stage = stages; stage < stages + STAGES; stage++) {
      Progress next = stage->progress;
      if (stage->core != this_core || next.block == blocks) continue;
      has_work = true;
      if (!stage->step(next)) continue;
      stage->progress = (Progress){next.block + 1, next.component == CR ? Y : next.component + 1};
      has_worked = true;
    }
    if (!has_work) return;
    if (has_worked) wait = (BackOff){0};
    else back_off(&wait);
  }
}

int main(void) {
  const Parameter parameters[] = {{&width, 1, MAX_SIZE}, {&height, 1, MAX_SIZE}};
  if (!read_parameters(parameters, LENGTH(parameters))) {
    exit_with_usage("jpeg.elf [WIDTH [HEIGHT]], each from 1 to 8192");
  }
  join_cores(STAGES);

  /* The transform takes about as long as the other two together, so it is the first to get a core to itself. */
  uint32_t transform_core = core_count > 1 ? 1 : 0, output_core = core_count > 2 ? 2 : 0;
  Stage stages[STAGES] = {
      {.step = capture, .core = 0},
      {.step = transform, .core = transform_core},
      {.step = output, .core = output_core},
  };
  if (this_core == transform_core) invert_steps();
  if (this_core == output_core) start_file(width, height);

  uint32_t tiles = ((width + 7) / 8) * ((height + 7) / 8);
  run_stages(stages, tiles * COMPONENTS);

  if (this_core == output_core) {
    FileSummary file = finish_file();
    check_file(file.header_size, width, tiles);
    print_format("jpeg: picture %ux%u, cores %u\n", width, height, core_count);
    print_format("%s: %u bytes, checksum %x\n", FILE_NAME, file.size, file.checksum);
  }
  return 0;
}
