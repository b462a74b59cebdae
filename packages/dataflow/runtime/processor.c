/* Conservative simulation of one processor. It fires for as long as its tokens' stamps allow, with no scheduler. */
#include "processor.h"

#include "host.h"

static void log_end(Log *log, Stamp end) {
  log->ends[log->count++ & log->mask] = end;
  log->promise = end_of(end, log->time);
}

/* A log holds all that the system's buffers allow, so a message can always be taken. Returns whether any has come. */
static bool take_messages(const Processor *processor) {
  bool has_news = false;
  for (Fifo *const *source = processor->sources; *source; source++) {
    while (can_receive(*source)) {
      Message message;
      receive(*source, &message);
      Log *log = processor->logs[message.actor];
      if (message.is_control) log->promise = message.stamp;
      else log_end(log, message.stamp);
      has_news = true;
    }
  }
  if (!has_news && !fifo_is_empty(processor->from_monitor)) host_exit(0);
  return has_news;
}

/* Whoever waits for room keeps emptying its own FIFOs, so a cycle of full ones cannot last. */
static void tell_readers(const Processor *processor, const Actor *actor, bool is_control, Stamp stamp) {
  for (Fifo *const *reader = actor->readers; *reader; reader++) {
    while (!can_send(*reader)) take_messages(processor);
    send(*reader, actor->id, is_control, stamp);
  }
}

/* Moves on to the consumer's next firing, which has this phase. */
static void advance(Input *input, uint32_t phase) {
  for (input->spare -= input->consume[phase]; input->spare < 0; input->needed++) {
    input->spare += input->produce[input->phase];
    if (HAS_PHASES && ++input->phase == input->phases) input->phase = 0;
  }
}

/* A full FIFO to the monitor keeps a processor from running far ahead. Its control tokens must still go out then. */
static bool try_to_fire(Processor *processor) {
  Actor *actor = choose(processor);
  if (!actor) return false;
  /* Equation (1). */
  processor->time = start_in(actor->slot, later(processor->time, actor->stamp));
  bool is_last = actor->firing + 1 == actor->repetition;
  if (HAS_TALLIES || actor->firing == 0 || is_last) {
    if (!can_send(processor->to_monitor)) return false;
    send(processor->to_monitor, actor->id, false, processor->time);
    processor->reported = processor->time;
  }

  /* Equation (2). Other slots of a wheel may start firings before this one ends. */
  actor->last_end = end_in(actor->slot, processor->time, actor->times[actor->phase]);
  if (HAS_SLOTS && actor->slot) actor->slot->free = actor->last_end;
  else processor->time = actor->last_end;
  actor->firing = is_last ? 0 : actor->firing + 1;
  if (HAS_PHASES && ++actor->phase == actor->phases) actor->phase = 0;
  for (Input *input = actor->inputs; input < actor->inputs_end; input++) advance(input, actor->phase);
  actor->is_ready = false;
  log_end(actor->log, actor->last_end);
  note_fired(processor, actor);
  tell_readers(processor, actor, false, actor->last_end);
  return true;
}

static void send_control_tokens(Processor *processor) {
  processor->time = later(processor->time, next_start_bound(processor));
  Actor *actor = processor->first;
  do {
    /* Equation (3). */
    Stamp start = start_in(actor->slot, later(processor->time, actor->stamp));
    Stamp end = end_in(actor->slot, start, actor->times[actor->phase]);
    if (end <= actor->log->promise) continue;
    actor->log->promise = end;
    tell_readers(processor, actor, true, end);
  } while ((actor = actor->next) != processor->first);
  /* A monitor that has a message to read is not waiting for this. */
  if (processor->time > processor->reported && fifo_is_empty(processor->to_monitor)) {
    send(processor->to_monitor, 0, true, processor->time);
    processor->reported = processor->time;
  }
}

/* The monitor's first word is the setting of the switches, and its second ends the run. */
void run(Processor *processor) {
  while (fifo_is_empty(processor->from_monitor)) {}
  if (!select_actors(processor, fifo_get(processor->from_monitor))) host_exit(0);
  for (;;) {
    if (!try_to_fire(processor) && !take_messages(processor)) send_control_tokens(processor);
  }
}
