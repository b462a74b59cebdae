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
  if (!has_news && fifo_can_get(processor->from_monitor, 1)) host_exit(0);
  return has_news;
}

/* Whoever waits for room keeps emptying its own FIFOs, so a cycle of full ones cannot last. */
static void tell_readers(const Processor *processor, const Actor *actor, bool is_control, Stamp stamp) {
  for (Fifo *const *reader = actor->readers; *reader; reader++) {
    while (!can_send(*reader)) take_messages(processor);
    send(*reader, actor->id, is_control, stamp);
  }
}

static void consume(Input *input) {
  input->offset += input->consume;
  input->needed += input->offset / input->produce;
  input->offset %= input->produce;
}

/* A full FIFO to the monitor keeps a processor from running far ahead. Its control tokens must still go out then. */
static bool try_to_fire(Processor *processor) {
  Actor *actor = choose(processor);
  if (!actor) return false;
  /* Equation (1). */
  processor->time = later(processor->time, actor->stamp);
  if (!can_send(processor->to_monitor)) return false;
  send(processor->to_monitor, actor->id, false, processor->time);
  processor->reported = processor->time;

  /* Equation (2). */
  processor->time = actor->last_end = end_of(processor->time, actor->log->time);
  for (uint32_t i = 0; i < actor->input_count; i++) consume(&actor->inputs[i]);
  actor->is_ready = false;
  log_end(actor->log, actor->last_end);
  note_fired(processor, actor);
  tell_readers(processor, actor, false, actor->last_end);
  return true;
}

static void send_control_tokens(Processor *processor) {
  processor->time = later(processor->time, next_start_bound(processor));
  for (Actor *actor = processor->actors; actor < processor->actors + processor->actor_count; actor++) {
    /* Equation (3). */
    Stamp end = end_of(later(processor->time, actor->stamp), actor->log->time);
    if (end <= actor->log->promise) continue;
    actor->log->promise = end;
    tell_readers(processor, actor, true, end);
  }
  if (processor->time > processor->reported && can_send(processor->to_monitor)) {
    send(processor->to_monitor, 0, true, processor->time);
    processor->reported = processor->time;
  }
}

void run(Processor *processor) {
  for (;;) {
    if (!try_to_fire(processor) && !take_messages(processor)) send_control_tokens(processor);
  }
}
