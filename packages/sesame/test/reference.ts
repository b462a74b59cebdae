// The README's timing rules, a cycle at a time, with no kernel and none of the package's code.

const SYNC = ["check-data", "signal-room", "check-room", "signal-data"];
const PARTS = {
  read: ["check-data", "load", "signal-room"],
  execute: ["execute"],
  write: ["check-room", "store", "signal-data"],
};
const KINDS = Object.keys(PARTS);

function stepsOf(events, order) {
  const firings = [];
  for (const event of events) {
    const open = firings.at(-1);
    const isApart = (other) =>
      KINDS.indexOf(other.kind) > KINDS.indexOf(event.kind) ||
      (other.kind === event.kind && event.kind !== "execute" && other.channel === event.channel);
    if (order && open && !open.some(isApart)) open.push(event);
    else firings.push([event]);
  }
  return firings.flatMap((firing) =>
    (order ?? PARTS[firing[0].kind]).flatMap((step) =>
      firing.filter(({ kind }) => PARTS[kind].includes(step)).map((event) => ({ ...event, step })),
    ),
  );
}

/** Gives undefined for a deadlock. Each script must read all that the others write. */
export function reference(scripts, { architecture, mapping }, limit = Number.POSITIVE_INFINITY) {
  const parts = Object.fromEntries(
    Object.values(architecture)
      .flat()
      .map((part) => [part.name, { ...part, busy: 0, waited: 0, last: -1 }]),
  );
  const buffers = Object.fromEntries(
    Object.entries(mapping.channels).map(([name, { on, size }]) => {
      return [name, { place: parts[on], size, used: 0, arrivals: [], sizes: [], tokens: 0, area: 0 }];
    }),
  );
  const processes = Object.entries(scripts).map(([name, events], index) => {
    const { processor, priority, refine } = mapping.processes[name];
    return { name, index, priority, cpu: parts[processor], steps: stepsOf(events, refine), at: 0, times: {} };
  });
  let now = 0;

  function costOf({ step, channel, operation, times, bytes }, { latencies, cyclesPerWord = 0 }) {
    if (step === "execute") return { left: times * latencies[operation], media: [] };
    const { place, sizes, loaded } = buffers[channel];
    const moved = { "signal-room": loaded, "signal-data": bytes }[step] ?? 0;
    const words = Math.ceil(moved / (place?.width ?? parts[place?.bus]?.width ?? 4));
    if (SYNC.includes(step)) return { left: (latencies[step] ?? 0) + words * cyclesPerWord, media: [] };
    const size = step === "load" ? sizes[0] : bytes;
    if (place === undefined) return { left: 0, media: [] };
    if (place.from) return { left: Math.ceil(size / place.width), media: step === "store" ? [place] : [] };
    const bus = parts[place.bus];
    const left = (bus?.latency ?? 0) + place.latency + Math.ceil(size / (bus?.width ?? 4)) * place.cyclesPerWord;
    return { left, media: bus ? [bus, place] : [place] };
  }

  /** Begins a step, or ends one. Returns whether it could. */
  function advance(process) {
    const event = process.steps[process.at];
    if (event === undefined || process.job?.left > 0) return false;
    const buffer = buffers[event.channel];
    if (process.job === undefined) {
      if (event.step === "check-data" && !(buffer.arrivals[0] <= now)) return false;
      if (event.step === "check-room" && buffer.used === buffer.size) return false;
      if (event.step === "check-data") buffer.arrivals.shift();
      if (event.step === "check-room") buffer.used++;
      process.job = { ...costOf(event, process.cpu), asked: now };
      return true;
    }
    if (event.step === "load") {
      buffer.loaded = buffer.sizes.shift();
      buffer.tokens++;
    } else if (event.step === "signal-room") buffer.used--;
    else if (event.step === "signal-data") {
      buffer.arrivals.push(now + (buffer.place?.from ? buffer.place.latency : 0));
      buffer.sizes.push(event.bytes);
    }
    process.job = undefined;
    process.at++;
    return true;
  }

  function arbitrate() {
    const active = processes.filter(({ job }) => job);
    for (const cpu of new Set(active.map((process) => process.cpu))) {
      const rivals = active.filter((process) => process.cpu === cpu);
      if (rivals.some(({ job }) => job.scheduled !== undefined)) continue;
      const next = { "round-robin": cpu.last + 1, cooperative: cpu.last }[cpu.scheduler];
      if (next === undefined) rivals.sort((a, b) => a.job.asked - b.job.asked);
      if (cpu.scheduler === "priority") rivals.sort((a, b) => b.priority - a.priority);
      const winner = rivals.find(({ index }) => index >= next) ?? rivals[0];
      if (cpu.last >= 0 && cpu.last !== winner.index) winner.job.switching = cpu.switchCycles ?? 0;
      winner.job.scheduled = now;
      cpu.last = winner.index;
    }
    const jobs = active
      .map(({ job }) => job)
      .filter(({ scheduled, switching }) => scheduled !== undefined && !switching);
    for (const job of jobs.sort((a, b) => a.scheduled - b.scheduled)) {
      job.runs ||= !jobs.some((other) => other.runs && other.media.some((medium) => job.media.includes(medium)));
    }
  }

  function activityOf({ job, steps, at }) {
    const { step } = steps[at];
    if (job === undefined) return step === "check-data" ? "waitingForData" : "waitingForRoom";
    if (job.switching) return "executing";
    if (!job.runs) return job.scheduled === undefined ? "waitingForProcessor" : "waitingForTransfer";
    return { load: "loading", store: "storing" }[step] ?? "executing";
  }

  for (; ; now++) {
    while (processes.some(advance));
    const live = processes.filter(({ steps, at }) => at < steps.length);
    if (live.length === 0) break;
    const isArriving = Object.values(buffers).some(({ arrivals }) => arrivals.at(-1) > now);
    if (!isArriving && !live.some(({ job }) => job)) return undefined;
    if (now === limit) break;
    arbitrate();
    for (const process of live) {
      const { job, cpu, times } = process;
      const activity = activityOf(process);
      cpu.lastActive = now + 1;
      times[activity] = (times[activity] ?? 0) + 1;
      if (activity === "waitingForTransfer") for (const medium of job.media) medium.waited++;
      if (job?.switching) {
        job.switching--;
        job.scheduled = now + 1;
        cpu.busy++;
      }
      if (!job?.runs) continue;
      job.left--;
      for (const part of [cpu, ...job.media]) part.busy++;
    }
    for (const buffer of Object.values(buffers)) buffer.area += buffer.used;
  }

  return {
    cycles: now,
    processes: processes.map(({ name, times }) => ({ name, ...times })),
    components: Object.values(parts).map(({ name, busy, waited, latencies, lastActive = 0 }) =>
      latencies ? { name, busy, idle: now - lastActive } : { name, busy, blocked: waited },
    ),
    channels: Object.fromEntries(
      Object.entries(buffers).map(([name, { tokens, area }]) => [name, { tokens, meanOccupancy: area / (now || 1) }]),
    ),
  };
}
