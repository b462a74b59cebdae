/* Sleeps until there is mail, has the accelerator compute the CRC of its job, and mails back. */
#include "chip.h"

static volatile uint32_t message, computed;

void on_interrupt(void) {
  uint32_t sources = VIC->status;
  if (sources & MAIL_INTERRUPT) message = BOXES[core_index()].data;
  if (sources & ENGINE_INTERRUPT) {
    CRC->acknowledge = 1;
    computed = 1;
  }
}

/* The accelerator's line leads to every worker, so only the one that holds its lock listens. */
static uint32_t crc_of(Job *job) {
  while (!CRC_LOCK) continue;
  VIC->enable = ENGINE_INTERRUPT;
  CRC->address = (uint32_t)job->block;
  CRC->length = sizeof job->block;
  CRC->start = 1;
  sleep_until(&computed);
  uint32_t crc = CRC->result;
  VIC->disable = ENGINE_INTERRUPT;
  CRC_LOCK = 0;
  return crc;
}

int main(void) {
  uint32_t self = core_index();
  BOXES[self].enable = 1;
  VIC->enable = MAIL_INTERRUPT;
  while (sleep_until(&message) == MESSAGE_WORK) {
    JOBS[self].crc = crc_of(&JOBS[self]);
    BOXES[DISPATCHER].data = self;
  }
  return 0;
}
