// Interprets a script from standard input. Its twin says what the steps mean, and why order cannot matter.
#include "scenario.h"

namespace script {

constexpr int ACTORS = 5;

struct Step {
  std::string action;
  int amount, first, second;
};

struct Actor {
  std::vector<Step> steps;
  sc_event shared, secret;
  sc_signal<int> level;
  sc_dt::uint64 last_heard = -1;
};

void perform(const Step& step, Actor& self, Actor* actors) {
  const sc_time time = ns(step.amount);
  const auto event = [&](int index) -> const sc_event& {
    return index < ACTORS ? actors[index].shared : actors[index - ACTORS].level.value_changed_event();
  };
  sc_event& own = step.first % 2 == 0 ? self.shared : self.secret;
  if (step.action == "notify") own.notify(time);
  else if (step.action == "cancel") own.cancel();
  else if (step.action == "fire") self.secret.notify();
  else if (step.action == "write") self.level.write(step.amount);
  else if (step.action == "sleep") wait(time);
  else if (step.action == "one") wait(time, event(step.first));
  else if (step.action == "any") wait(time, event(step.first) | event(step.second));
  else if (step.action == "all") wait(time, event(step.first) & event(step.second));
  else throw std::invalid_argument(step.action);
}

} // namespace script

SCENARIO(script) {
  using namespace script;
  Actor actors[ACTORS];
  int owner;
  for (Step step; std::cin >> owner >> step.action >> step.amount >> step.first >> step.second;) {
    actors[owner].steps.push_back(step);
  }
  for (int id = 0; id < ACTORS; id++) {
    Actor& self = actors[id];
    thread([&, id] {
      for (const Step& step : self.steps) {
        perform(step, self, actors);
        const sc_signal<int>& seen = actors[step.second % ACTORS].level;
        say("actor" + std::to_string(id), step.action, seen.read(), seen.event());
      }
    });
    method(
        [&, id] {
          if (self.last_heard != sc_delta_count()) say("listener" + std::to_string(id));
          self.last_heard = sc_delta_count();
        },
        on(self.secret));
  }
  sc_start();
  say("main");
}
