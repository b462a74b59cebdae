/* Smart conservative arbitration, after algorithms 1 to 3 of Shabbir, Kumar, Mesman and Corporaal. */
#include "processor.h"

void refresh(Actor *actor) {
  if (actor->is_ready) return;
  actor->stamp = actor->last_end;
  actor->is_ready = true;
  actor->is_held_locally = false;
  for (const Input *input = actor->inputs; input < actor->inputs + actor->input_count; input++) {
    const Log *log = input->log;
    int32_t ahead = (int32_t)(input->needed - log->count);
    Stamp end = ahead < 0 ? log->ends[input->needed & log->mask] : log->promise + (ahead * log->time << STEP_BITS);
    /* Initial tokens have no way to go. */
    Stamp arrival = end == 0 || input->delay == 0 ? end : after(end, input->delay);
    actor->stamp = later(actor->stamp, arrival);
    if (ahead < 0) continue;
    actor->is_ready = false;
    actor->is_held_locally |= log->is_local;
  }
}

static Actor *next_in_order(const Processor *processor) {
  return &processor->actors[processor->turns[processor->position].place];
}

Actor *choose(Processor *processor) {
  Actor *best = 0;
  if (processor->arbiter == FIXED_ORDER) {
    best = next_in_order(processor);
    refresh(best);
    return best->is_ready ? best : 0;
  }
  /* To a round robin, all that are ready by the time that the processor is free are equal. */
  Stamp floor = processor->arbiter == ROUND_ROBIN_SKIPPING ? processor->time : 0;
  Stamp least = NEVER;
  for (uint32_t step = 0, place = processor->position; step < processor->actor_count; step++) {
    Actor *actor = &processor->actors[place];
    refresh(actor);
    if (!actor->is_held_locally && later(actor->stamp, floor) < least) {
      best = actor;
      least = later(actor->stamp, floor);
    }
    if (++place == processor->actor_count) place = 0;
  }
  /* The others' missing tokens cannot put them first, so nothing waits for those. */
  return best && best->is_ready ? best : 0;
}

void note_fired(Processor *processor, const Actor *actor) {
  if (processor->arbiter == ROUND_ROBIN_SKIPPING) {
    uint32_t next = actor - processor->actors + 1;
    processor->position = next == processor->actor_count ? 0 : next;
  } else if (processor->arbiter == FIXED_ORDER && ++processor->fired == processor->turns[processor->position].firings) {
    processor->fired = 0;
    if (++processor->position == processor->turn_count) processor->position = 0;
  }
}

Stamp next_start_bound(Processor *processor) {
  Stamp least = NEVER;
  for (Actor *actor = processor->actors; actor < processor->actors + processor->actor_count; actor++) {
    refresh(actor);
    if (!actor->is_held_locally && actor->stamp < least) least = actor->stamp;
  }
  return processor->arbiter == FIXED_ORDER ? next_in_order(processor)->stamp : least;
}
