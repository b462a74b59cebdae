/* Conservative arbitration, smart or plain, after algorithms 1 to 3 of Shabbir, Kumar, Mesman and Corporaal. */
#include "processor.h"

static bool is_fixed(const Processor *processor) { return HAS_ORDERS && processor->arbiter == FIXED_ORDER; }

static void select_turns(Processor *processor, uint32_t switches) {
  Turn **link = &processor->turn;
  for (Turn *turn = processor->turns; turn < processor->turns_end; turn++) {
    if (!(turn->actor->application & switches)) continue;
    *link = turn;
    link = &turn->next;
    uint32_t a = turn->rounds, b = processor->round ? processor->round : a;
    while (a != b) {
      if (a > b) a -= b;
      else b -= a;
    }
    processor->round = a;
  }
  *link = processor->turn;
}

bool select_actors(Processor *processor, uint32_t switches) {
  Actor **link = &processor->first;
  for (Actor *actor = processor->actors; actor < processor->actors_end; actor++) {
    if (!(actor->application & switches)) continue;
    *link = actor;
    link = &actor->next;
  }
  *link = processor->first;
  if (is_fixed(processor)) select_turns(processor, switches);
  return processor->first != 0;
}

/* Brings an actor's readiness and stamp up to date. */
static void refresh(Actor *actor) {
  if (actor->is_ready) return;
  Stamp stamp = actor->last_end, first_missing = NEVER;
  bool is_ready = true, is_held_locally = false;
  for (const Input *input = actor->inputs; input < actor->inputs_end; input++) {
    const Log *log = input->log;
    int32_t ahead = (int32_t)(input->needed - log->count);
    Stamp arrival = ahead < 0 ? log->ends[input->needed & log->mask] : log->promise;
    if (ahead > 0) arrival += ahead * log->time << STEP_BITS;
    /* Initial tokens have no way to go. */
    if (arrival != 0 && input->delay != 0) arrival = after(arrival, input->delay);
    stamp = later(stamp, arrival);
    if (ahead < 0) continue;
    is_ready = false;
    is_held_locally |= log->is_local;
    if (!IS_SMART && !log->is_local && arrival < first_missing) first_missing = arrival;
  }
  actor->stamp = stamp;
  actor->is_ready = is_ready;
  actor->is_held_locally = is_held_locally;
  if (!IS_SMART) actor->first_missing = first_missing;
}

/* Plain conservative simulation waits on every empty input. The smart kind asks when the actor could be ready. */
static Stamp claim_of(const Actor *actor) {
  if (!IS_SMART && !actor->is_ready) return actor->first_missing;
  return actor->is_held_locally ? NEVER : actor->stamp;
}

Actor *choose(Processor *processor) {
  Actor *best = 0, *actor = processor->first;
  if (is_fixed(processor)) {
    best = processor->turn->actor;
    refresh(best);
    return best->is_ready ? best : 0;
  }
  /* To a round robin, all that are ready by the time that the processor is free are equal. */
  Stamp floor = processor->arbiter == ROUND_ROBIN_SKIPPING ? processor->time : 0;
  Stamp least = NEVER;
  do {
    refresh(actor);
    Stamp claim = claim_of(actor);
    if (claim == NEVER) continue;
    /* The slots of a wheel go in the order of their starts, as the monitor needs, and each takes its own actors first-come. */
    Stamp start = start_in(actor->slot, later(claim, floor));
    if (start < least || (HAS_SLOTS && actor->slot && start == least && claim < claim_of(best))) {
      best = actor;
      least = start;
    }
  } while ((actor = actor->next) != processor->first);
  /* The others' missing tokens cannot put them first, so nothing waits for those. */
  return best && best->is_ready ? best : 0;
}

void note_fired(Processor *processor, const Actor *actor) {
  if (processor->arbiter == ROUND_ROBIN_SKIPPING) processor->first = actor->next;
  if (!is_fixed(processor) || ++processor->fired < processor->turn->firings) return;
  processor->fired = 0;
  if ((processor->rounds += processor->round) < processor->turn->rounds) return;
  processor->rounds = 0;
  processor->turn = processor->turn->next;
}

Stamp next_start_bound(Processor *processor) {
  Stamp least = NEVER;
  Actor *actor = processor->first;
  do {
    refresh(actor);
    Stamp start = start_in(actor->slot, actor->stamp);
    if (!actor->is_held_locally && start < least) least = start;
  } while ((actor = actor->next) != processor->first);
  return is_fixed(processor) ? processor->turn->actor->stamp : least;
}
