/* A foreign simulator that does what its arguments say. The first is its name. */
#include "tandemsim.h"

#include <signal.h>

static tsim sim;
static char **words;
/* What each step found. It is printed on request, since printing is an event of its own. */
static char notes[4096];

static int next_is(const char *word) {
  if (strcmp(*words, word) != 0) return 0;
  words++;
  return 1;
}

static uint32_t number(void) { return (uint32_t)strtoul(*words++, NULL, 0); }

static void note(const char *format, unsigned long value) {
  size_t used = strlen(notes);
  snprintf(notes + used, sizeof notes - used, format, value);
}

/* Takes an address and a length. What is written is a word, followed by zeroes. */
static int transfer(int reads, int writes) {
  static uint32_t data[TSIM_MAX_ACCESS / 4 + 1];
  uint32_t address = number(), length = number();
  int status;
  memset(data, 0, sizeof data);
  if (writes) data[0] = number();
  status = !writes ? tsim_read(&sim, address, data, length)
           : reads ? tsim_swap(&sim, address, data, length)
                   : tsim_write(&sim, address, data, length);
  if (status == TSIM_BUS_ERROR) note("error ", 0);
  else if (reads) note("%lx ", data[0]);
  return status;
}

/* Adds one to a word again and again with no lock, so the total depends on the order of all accesses. */
static int race(void) {
  uint32_t address = number(), rounds = number(), word = 0;
  int status = TSIM_OK;
  while (rounds-- > 0 && status == TSIM_OK) {
    tsim_read(&sim, address, &word, sizeof word);
    tsim_advance(&sim, word++ % 23);
    status = tsim_write(&sim, address, &word, sizeof word);
  }
  return status;
}

/* Lets cycles pass a few at a time, as a model that computes does. */
static int work(uint32_t cycles) {
  int status = TSIM_OK;
  for (; cycles >= 10 && status == TSIM_OK; cycles -= 10) status = tsim_advance(&sim, 10);
  return status;
}

/* Keeps the host busy for some milliseconds, in no simulated time. */
static int dawdle(uint32_t milliseconds) {
  int status = TSIM_OK;
  for (; milliseconds >= 10 && status == TSIM_OK; milliseconds -= 10) {
    poll(NULL, 0, 10);
    status = tsim_advance(&sim, 0);
  }
  return status;
}

static int print_notes(void) {
  int status;
  note("at %lu\n", (unsigned long)sim.cycles);
  status = tsim_print(&sim, notes);
  notes[0] = '\0';
  return status;
}

static int step(void) {
  if (next_is("read")) return transfer(1, 0);
  if (next_is("write")) return transfer(0, 1);
  if (next_is("swap")) return transfer(1, 1);
  if (next_is("race")) return race();
  if (next_is("advance")) return tsim_advance(&sim, number());
  if (next_is("work")) return work(number());
  if (next_is("dawdle")) return dawdle(number());
  if (next_is("poll")) return tsim_poll(&sim);
  if (next_is("sleep")) return tsim_sleep(&sim);
  if (next_is("print")) return print_notes();
  if (next_is("lines")) note("lines %lu ", sim.lines);
  else if (next_is("clock")) note("%lu Hz ", (unsigned long)sim.clock_hz);
  else if (next_is("rewind")) sim.cycles -= number();
  else if (next_is("exit")) exit(tsim_exit(&sim, (int)number()));
  else if (next_is("quit")) exit(3);
  else if (next_is("crash")) raise(SIGKILL);
  else if (next_is("hang")) pause();
  else abort();
  return TSIM_OK;
}

int main(int argc, char **argv) {
  int status = argc > 1 ? tsim_open(&sim, argv[1]) : TSIM_FAILED;
  for (words = argv + 2; status <= TSIM_BUS_ERROR && *words;) status = step();
  return tsim_exit(&sim, 0);
}
