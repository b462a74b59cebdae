#include "parallel.h"

/* Long enough for 64 cores to make one access each on a bus that takes 30 cycles for it. */
#define CHECK_IN_CYCLES 2000

/* Waits go from 32 cycles to 2048. */
#define SHORTEST_WAIT 32
#define MOST_DOUBLINGS 6

#define TERMS_AT_ONCE 128
#define TICKETS_BUSY UINT32_MAX

uint32_t this_core, core_count;

static SHARED volatile bool present[MAX_CORES];
/* Only time orders those who set it and the one who counts, so `--races` is told to leave it alone. */
__asm__(".pushsection .tandemsim.suppress\n.asciz \"present\"\n.popsection");
static SHARED volatile uint32_t cores_counted;
static SHARED volatile uint32_t barriers_reached[MAX_CORES], barriers_opened;
static SHARED uint32_t terms[MAX_CORES][TERMS_AT_ONCE], sums[TERMS_AT_ONCE];

/* A turn of the loop takes four cycles. */
static void pause(uint32_t cycles) {
  __asm__ volatile("1: subs %0, %0, #4\n bhi 1b" : "+r"(cycles) : : "cc", "memory");
}

void back_off(BackOff *wait) {
  pause(SHORTEST_WAIT << wait->doublings);
  if (wait->doublings < MOST_DOUBLINGS) wait->doublings++;
  else if (has_any_core_failed()) exit_core(1);
}

/*
 * No register holds the number of cores, but all start in the same cycle and so get here together. Core 0 alone does
 * the counting, so that all agree on the result even if a much slower core comes too late and is left out.
 */
void join_cores(uint32_t limit) {
  this_core = core_index();
  if (this_core >= limit) exit_core(0);
  present[this_core] = true;
  pause(CHECK_IN_CYCLES);
  if (this_core == 0) {
    uint32_t count = 1;
    while (count < limit && present[count]) count++;
    cores_counted = count;
  }
  for (BackOff wait = {0}; (core_count = cores_counted) == 0;) back_off(&wait);
  if (this_core >= core_count) exit_core(0);
}

Share share_of(uint32_t items) {
  Division each = divide(items, core_count);
  bool takes_extra = this_core < each.remainder;
  uint32_t first = this_core * each.quotient + (takes_extra ? this_core : each.remainder);
  return (Share){first, first + each.quotient + takes_extra};
}

static void await_value(const volatile uint32_t *word, uint32_t value) {
  for (BackOff wait = {0}; *word != value;) back_off(&wait);
}

/* Each word has one writer, so there is no lock to fight over. */
void barrier(void) {
  static uint32_t number;
  number++;
  __asm__ volatile("" : : : "memory");
  if (this_core == 0) {
    for (uint32_t core = 1; core < core_count; core++) await_value(&barriers_reached[core], number);
    barriers_opened = number;
  } else {
    barriers_reached[this_core] = number;
    await_value(&barriers_opened, number);
  }
  __asm__ volatile("" : : : "memory");
}

void sum_over_cores(uint32_t *values, size_t count) {
  for (size_t done = 0; done < count; done += TERMS_AT_ONCE) {
    size_t length = count - done < TERMS_AT_ONCE ? count - done : TERMS_AT_ONCE;
    memcpy(terms[this_core], values + done, length * sizeof *values);
    barrier();
    Share mine = share_of(length);
    for (uint32_t i = mine.first; i < mine.end; i++) {
      uint32_t sum = 0;
      for (uint32_t core = 0; core < core_count; core++) sum += terms[core][i];
      sums[i] = sum;
    }
    barrier();
    memcpy(values + done, sums, length * sizeof *values);
  }
}

/* The counter is its own lock: one SWP both reads it and marks it busy. */
uint32_t take_ticket(Tickets *tickets) {
  for (BackOff wait = {0};; back_off(&wait)) {
    uint32_t ticket;
    __asm__ volatile("swp %0, %1, [%2]" : "=&r"(ticket) : "r"(TICKETS_BUSY), "r"(&tickets->next) : "memory");
    if (ticket == TICKETS_BUSY) continue;
    tickets->next = ticket + 1;
    return ticket;
  }
}
