// Random scripts of notifications, cancellations, waits and writes. Process order cannot change their logs:
// - only its owner notifies or cancels an event, or writes a signal;
// - an immediate notification is made only of a secret event, whose one listener speaks once in a delta cycle;
// - nothing says whether a wait timed out, which is open when its event comes at the same moment.
import { Random } from "../../../../tools/testing/random.ts";
import { allOf, anyOf, Signal, SimEvent, timeout } from "../../src/index.ts";
import { on } from "../support/log.ts";

const ACTORS = 5;
const ACTIONS = ["notify", "notify", "notify", "cancel", "fire", "write", "write", "sleep", "one", "any", "all"];

/** `amount` is a delay or a value. `first` and `second` choose among the shared events and then the signals. */
export function randomScript(seed, length = 400) {
  const random = new Random(seed);
  return Array.from({ length }, () => ({
    owner: random.below(ACTORS),
    action: random.pick(ACTIONS),
    amount: random.pick([0, 0, 1, 2, 3, 8]),
    first: random.below(2 * ACTORS),
    second: random.below(2 * ACTORS),
  }));
}

export function scriptText(script) {
  return script.map((step) => `${step.owner} ${step.action} ${step.amount} ${step.first} ${step.second}\n`).join("");
}

function* perform({ action, amount, first, second }, self, actors) {
  const event = (index) => (index < ACTORS ? actors[index].shared : actors[index - ACTORS].level);
  const own = first % 2 === 0 ? self.shared : self.secret;
  if (action === "notify") own.notify(amount);
  else if (action === "cancel") own.cancel();
  else if (action === "fire") self.secret.notify();
  else if (action === "write") self.level.write(amount);
  else if (action === "sleep") yield amount;
  else if (action === "one") yield timeout(amount, event(first));
  else yield timeout(amount, (action === "any" ? anyOf : allOf)(event(first), event(second)));
}

/** Builds the model, and leaves running it to the caller. */
export function buildScript(script, sim, say) {
  const actors = Array.from({ length: ACTORS }, (_, id) => ({
    shared: new SimEvent(sim),
    secret: new SimEvent(sim),
    level: new Signal(sim, `level${id}`, 0),
    lastHeard: -1,
  }));
  for (const [id, self] of actors.entries()) {
    sim.spawn(function* () {
      for (const step of script.filter(({ owner }) => owner === id)) {
        yield* perform(step, self, actors);
        const seen = actors[step.second % ACTORS].level;
        say(`actor${id}`, step.action, seen.read(), seen.hasChanged);
      }
    });
    sim.spawnMethod(() => {
      if (self.lastHeard !== sim.deltaCount) say(`listener${id}`);
      self.lastHeard = sim.deltaCount;
    }, on(self.secret));
  }
}
