// Random scripts of process control. The steps come at odd times and the beat at even ones, so order cannot matter.
import { Random } from "../../../../tools/testing/random.ts";
import { Signal, SimEvent } from "../../src/index.ts";

/** Even targets wait on their static sensitivity, and odd ones dynamically. From `WIRED` on they have reset signals. */
const TARGETS = 6;
const WIRED = 2;
const ACTIONS = ["suspend", "resume", "disable", "enable", "syncResetOn", "syncResetOff", "reset", "throw", "toggle"];

/** It leaves out what SystemC refuses, and a throw at a suspended thread, in which the two kernels differ. */
export function randomControlScript(seed, length = 300) {
  const random = new Random(seed);
  const states = Array.from({ length: TARGETS }, () => ({ suspend: false, disable: false, syncResetOn: false }));
  const undoes = { resume: "suspend", enable: "disable", syncResetOff: "syncResetOn" };
  const script = [];
  while (script.length < length) {
    const [target, action] = [random.below(TARGETS), random.pick(ACTIONS)];
    const state = states[target];
    if (action === "suspend" && (target >= WIRED || state.syncResetOn)) continue;
    if (state.suspend && (action === "syncResetOn" || action === "throw")) continue;
    if (state.suspend && state.disable && action === "resume") continue;
    state[undoes[action] ?? action] = !(action in undoes);
    script.push({ target, action });
  }
  return script;
}

export function controlScriptText(script) {
  return script.map(({ target, action }) => `${target} ${action}\n`).join("");
}

export function runControlScript(script, sim, say) {
  const beat = new SimEvent(sim);
  const wires = [0, 1].map((number) => new Signal(sim, `wire${number}`, false));
  const targets = Array.from({ length: TARGETS }, (_, id) => {
    const body = function* () {
      for (let count = 0; ; count++) {
        say(`target${id}`, count);
        try {
          yield id % 2 === 0 ? undefined : beat;
        } catch (exception) {
          say(`target${id}`, "catches", exception);
        }
      }
    };
    const resets = id < WIRED ? [] : [{ signal: wires[id % 2], async: id >= WIRED + 2 }];
    return sim.spawn(body, { sensitive: [beat], resets });
  });
  sim.spawn(function* () {
    for (const { target, action } of script) {
      yield 1;
      if (action === "toggle") wires[target % 2].write(!wires[target % 2].read());
      else if (action === "throw") targets[target].throw(target);
      else targets[target][action]();
      yield 1;
      beat.notify();
    }
  });
  sim.run();
}
