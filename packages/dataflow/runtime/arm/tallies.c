#include "tallies.h"

#include "host.h"

static void count_tokens(Flow *flow, uint32_t phase, uint64_t time) {
  flow->last_tokens = flow->rates[phase];
  flow->tokens += flow->last_tokens;
  flow->times += flow->last_tokens * time;
}

void tally_firing(const UseCase *use_case, uint32_t id, uint64_t start, uint64_t end) {
  const Tallies *tallies = use_case->tallies;
  const Progress *progress = &use_case->actors[id];
  ActorTally *actor = &tallies->actors[id];
  actor->started++;
  actor->work += actor->last_work;
  actor->last_start = start;
  actor->last_end = end;
  actor->last_work = progress->times[progress->phase];
  for (ChannelTally *channel = tallies->channels; channel < tallies->channels_end; channel++) {
    if (channel->claims.actor == id) count_tokens(&channel->claims, progress->phase, start);
    if (channel->frees.actor == id) count_tokens(&channel->frees, progress->phase, end);
  }
}

void tally_instant(const UseCase *use_case, uint64_t time) {
  const Tallies *tallies = use_case->tallies;
  for (ChannelTally *channel = tallies->channels; channel < tallies->channels_end; channel++) {
    const Flow *frees = &channel->frees;
    uint64_t freed = frees->tokens - (tallies->actors[frees->actor].last_end > time ? frees->last_tokens : 0);
    channel->peak = later(channel->peak, channel->tokens + channel->claims.tokens - freed);
  }
}

static void print_buffer(const Tallies *tallies, const ChannelTally *channel, uint64_t end) {
  const Flow *claims = &channel->claims, *frees = &channel->frees;
  uint64_t overrun = later(tallies->actors[frees->actor].last_end, end) - end;
  uint64_t claimed = claims->tokens * end - claims->times;
  uint64_t freed = frees->tokens * end - frees->times + frees->last_tokens * overrun;
  print_text("\n        { \"name\": ", channel->name);
  print_ratio(", \"maxOccupancy\": ", channel->peak, 1);
  print_ratio(", \"meanOccupancy\": ", channel->tokens * end + claimed - freed, end);
  host_print(" }");
}

void print_actors_and_buffers(const UseCase *use_case, const Application *application) {
  const Tallies *tallies = use_case->tallies;
  uint32_t count = 0;
  host_print(",\n      \"actors\": [");
  for (uint32_t id = 0; id < tallies->actor_count; id++) {
    if (use_case->actors[id].application != application) continue;
    if (count++ > 0) host_print(",");
    print_text("\n        { \"name\": ", tallies->actors[id].name);
    print_ratio(", \"firings\": ", tallies->actors[id].started, 1);
    host_print(" }");
  }
  count = 0;
  host_print("\n      ],\n      \"buffers\": [");
  for (const ChannelTally *channel = tallies->channels; channel < tallies->channels_end; channel++) {
    if (use_case->actors[channel->claims.actor].application != application) continue;
    if (count++ > 0) host_print(",");
    print_buffer(tallies, channel, use_case->end);
  }
  host_print("\n      ]");
}

static uint64_t busy_time(const UseCase *use_case, uint32_t id) {
  const ActorTally *actor = &use_case->tallies->actors[id];
  bool is_running = actor->last_end > use_case->end;
  return actor->work + (is_running ? work_in(use_case->actors[id].slot, actor->last_start, use_case->end) : actor->last_work);
}

void print_processors(const UseCase *use_case) {
  const Tallies *tallies = use_case->tallies;
  host_print(",\n  \"processors\": [");
  for (uint32_t index = 0; use_case->stations + index < use_case->stations_end; index++) {
    uint64_t busy = 0;
    for (uint32_t id = 0; id < tallies->actor_count; id++) {
      if (tallies->actors[id].processor == index) busy += busy_time(use_case, id);
    }
    if (index > 0) host_print(",");
    print_text("\n    { \"name\": ", tallies->processors[index]);
    print_ratio(", \"utilisation\": ", busy, use_case->end);
    host_print(" }");
  }
  host_print("\n  ]");
}
