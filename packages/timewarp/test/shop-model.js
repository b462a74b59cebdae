// Seeded models in a modeller's style: classes, shared and cyclic references, closures over state, fractional times,
// further streams, statistics and a lookahead.
import { exponential, Histogram, integer, PagedMemory, RandomStream, Tally, TimeAverage } from "../dist/index.js";

class Order {
  constructor(id, kind) {
    this.id = id;
    this.kind = kind;
    this.route = [];
    this.ages = new Tally();
  }

  visit(station, age) {
    this.route = [...this.route.slice(-3), station];
    this.ages.add(age);
  }
}

class Link {
  constructor(order, previous) {
    this.order = order;
    this.previous = previous;
    this.next = null;
  }
}

/** A doubly linked list. */
class Line {
  first = null;
  last = null;
  length = 0;

  push(order) {
    const link = new Link(order, this.last);
    if (this.last) this.last.next = link;
    this.last = link;
    this.first ??= link;
    this.length++;
  }

  shift() {
    const { order, next } = this.first;
    this.first = next;
    if (next) next.previous = null;
    else this.last = null;
    this.length--;
    return order;
  }
}

const KINDS = ["small", "a name that is long enough to be copied", "€"];

export default function shopModel({ seed, until = 60, lookahead = 0, listsClasses = true, work = 0 }) {
  const processes = 4 + (seed % 9);
  return {
    processes,
    until,
    seed,
    resolution: [0.001, 0.25, 1e-6][seed % 3],
    lookahead,
    classes: listsClasses ? [Order, Link, Array, Map] : [Order],
    create(id, journal) {
      const line = (id + seed) % 3 === 0 ? new Line() : [];
      const stream = new RandomStream(seed, id);
      const memory = (id + seed) % 4 === 1 ? new PagedMemory(600, journal) : undefined;
      const state = {
        line,
        alias: line,
        stream,
        level: new TimeAverage(),
        waits: new Histogram(0, 4, 5),
        current: null,
      };
      let pace;
      const serve = (context) => {
        state.current = line.shift();
        context.schedule(exponential(stream, pace));
      };
      return {
        state,
        start(context) {
          pace = 0.2 + context.random();
          for (const kind of KINDS) context.schedule(context.random(), new Order(id, kind));
        },
        handle(context, order) {
          for (let draw = 0; draw < work; draw++) stream.random();
          if (order) {
            order.since = context.now;
            line.push(order);
          } else {
            const done = state.current;
            state.current = null;
            state.waits.add(context.now - done.since);
            done.visit(id, context.now - done.since);
            memory?.setFloat64(8 * integer(context, 0, 70), context.now + memory.getFloat64(0));
            if (done.ages.count % 7 === 0) done.extras = new Map([[BigInt(id), new Order(id, "inner")]]);
            else delete done.extras;
            if (integer(context, 0, 9) === 0) context.output(done);
            context.send(
              integer(context, 0, processes - 1),
              lookahead + integer(context, 0, 1) * context.random(),
              done,
            );
          }
          if (state.current === null && line.length > 0) serve(context);
          state.level.set(context.now, state.alias.length);
        },
        finish: () => ({ level: state.level.meanUntil(until), waits: state.waits, bytes: memory?.bytes }),
      };
    },
    summarise: (results) => results.reduce((sum, { level }) => sum + level, 0),
  };
}
