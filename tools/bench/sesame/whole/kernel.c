/* Runs the processes that `HOMES` gives this core as coroutines. A channel is a ring in shared RAM, which its ends poll. */
#include "runtime.h"
#include "channels/tandemsim_shadow.h"

enum { PIXELS, SAMPLES, COEFFICIENTS, LEVELS, PACKETS, FACTORS, CODES, FRAME_SIZE, CHANNELS };
enum { PLACES = 4, STACK_WORDS = 2048, MAX_TOKEN_WORDS = 1024, SAVED_WORDS = 9, BACK_OFF_LAPS = 16 };

typedef struct {
  volatile uint32_t written, read, sizes[PLACES];
  uint32_t tokens[PLACES][MAX_TOKEN_WORDS];
} Channel;

typedef struct {
  int (*body)(void);
  uint8_t reads[3], writes[4];
  uint32_t *stack_pointer;
} Process;

static SHARED Channel channels[CHANNELS];
static SHARED volatile uint32_t is_over;
static Process *current;
static uint32_t *scheduler;
static bool has_moved;

__attribute__((naked, noinline)) static void switch_stacks(uint32_t **old, uint32_t *next) {
  __asm__("push {r4-r11, lr}; str sp, [r0]; mov sp, r1; pop {r4-r11, pc}");
}

static void give_way(void) { switch_stacks(&current->stack_pointer, scheduler); }

/* In bursts of eight words, and then word by word. */
__attribute__((naked, noinline)) static void copy(void *to, const void *from, size_t size) {
  __asm__("push {r4-r10}; subs r2, r2, #32; blo 2f\n"
          "1: ldmia r1!, {r3-r10}; stmia r0!, {r3-r10}; subs r2, r2, #32; bhs 1b\n"
          "2: adds r2, r2, #32; beq 4f\n"
          "3: ldr r3, [r1], #4; subs r2, r2, #4; str r3, [r0], #4; bhi 3b\n"
          "4: pop {r4-r10}; bx lr");
}

size_t shadow_read(unsigned port, void *data, size_t capacity) {
  Channel *channel = &channels[current->reads[port]];
  uint32_t number = channel->read;
  while (channel->written == number) give_way();
  size_t size = channel->sizes[number % PLACES];
  copy(data, channel->tokens[number % PLACES], size);
  channel->read = number + 1;
  has_moved = true;
  return size;
}

void shadow_write(unsigned port, const void *data, size_t size) {
  Channel *channel = &channels[current->writes[port]];
  uint32_t number = channel->written;
  while (number - channel->read == PLACES) give_way();
  copy(channel->tokens[number % PLACES], data, size);
  channel->sizes[number % PLACES] = size;
  channel->written = number + 1;
  has_moved = true;
}

#ifdef ECHO_BYTES
/* For the cost of a channel alone, one process writes tokens and reads them back. With a second, they take turns. */
static uint32_t token[MAX_TOKEN_WORDS];

static int output(void) {
  for (int round = 0; round < ECHO_ROUNDS; round++) {
    shadow_write(0, token, ECHO_BYTES);
    shadow_read(0, token, sizeof token);
  }
  return 0;
}

static int mirror(void) {
  for (;;) shadow_write(0, token, shadow_read(0, token, sizeof token));
}

static Process processes[] = {
    {.body = output, .reads = {ECHO_PROCESSES - 1}, .writes = {0}},
    {.body = mirror, .reads = {0}, .writes = {1}},
};

enum { PROCESSES = ECHO_PROCESSES };
#else
int input(void), rgb2yuv(void), dct(void), quant(void), vle(void), output(void);

static Process processes[] = {
    {.body = input, .writes = {PIXELS, FACTORS, CODES, FRAME_SIZE}},
    {.body = rgb2yuv, .reads = {PIXELS}, .writes = {SAMPLES}},
    {.body = dct, .reads = {SAMPLES}, .writes = {COEFFICIENTS}},
    {.body = quant, .reads = {COEFFICIENTS, FACTORS}, .writes = {LEVELS}},
    {.body = vle, .reads = {LEVELS, CODES, FRAME_SIZE}, .writes = {PACKETS}},
    {.body = output, .reads = {PACKETS}},
};

enum { PROCESSES = sizeof processes / sizeof *processes };
#endif

/* The end of `output` is the end of the run. */
static void run_process(void) {
  int status = current->body();
  while (current->body != output) give_way();
  is_over = 1;
  exit_core(status);
}

int main(void) {
  static const uint8_t homes[PROCESSES] = {HOMES};
  __attribute__((section(".noinit"))) static uint32_t stacks[PROCESSES][STACK_WORDS];
  Process *own[PROCESSES];
  int count = 0;
  for (int index = 0; index < PROCESSES; index++) {
    stacks[index][STACK_WORDS - 1] = (uint32_t)run_process;
    processes[index].stack_pointer = &stacks[index][STACK_WORDS - SAVED_WORDS];
    if (homes[index] == core_index()) own[count++] = &processes[index];
  }
  for (;;) {
    has_moved = false;
    for (int index = 0; index < count; index++) {
      current = own[index];
      switch_stacks(&scheduler, current->stack_pointer);
    }
    if (has_moved) continue;
    if (is_over) return 0;
    for (int lap = 0; lap < BACK_OFF_LAPS; lap++) __asm__ volatile("");
  }
}
