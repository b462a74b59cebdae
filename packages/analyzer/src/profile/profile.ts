// The stored form of all that a prediction needs: how a platform behaves, and what things cost on a host.
import type { LinkCosts, Pattern } from "../model/system.ts";

export interface SimulatorProfile {
  name: string;
  /** The cycles of the bus for which it ran. */
  cycles: number;
  /** Its own cycles in one of the bus's. Its update period is in its own. */
  clockRatio: number;
  issTime: number;
  pauseTime?: number;
  accesses: Pattern[];
  externalPeriod?: number;
  internalChecks: Pattern[];
}

export interface LinkCalibration extends LinkCosts {
  /** t_BP with no devices. */
  backplaneTime: number;
  /** What a run loses while the code of its links and its backplane is still cold. */
  warmTime?: number;
}

export interface HostCalibration {
  processors: number;
  /** By name. */
  links: Record<string, LinkCalibration>;
}

export interface Profile {
  version: 1;
  kind: "profile";
  /** The cycles of the bus that were run, and whether the platform ended then. */
  cycles: number;
  isWhole: boolean;
  /** What the shared devices add to t_BP. */
  deviceTime: number;
  /** The processor time that V8's compilers took beside the run, on threads of their own. */
  compileTime?: number;
  /** A bus with arbitration makes each access several requests. */
  requestsPerAccess: number;
  simulators: SimulatorProfile[];
  host: HostCalibration;
}

export class ProfileError extends Error {
  override name = "ProfileError";
}

type Check = (value: unknown, path: string) => void;

function refuse(path: string, expected: string, value: unknown): never {
  const found = value === undefined ? "is missing" : `is ${JSON.stringify(value).slice(0, 40)}`;
  throw new ProfileError(`${path || "the profile"} ${found}; it must be ${expected}`);
}

function number(least: number, most = 2 ** 53): Check {
  return (value, path) => {
    if (!(typeof value === "number" && value >= least && value <= most))
      refuse(path, `a number from ${least} to ${most}`, value);
  };
}

const boolean: Check = (value, path) => typeof value === "boolean" || refuse(path, "true or false", value);

const name: Check = (value, path) => {
  if (typeof value !== "string" || !/^\P{Cc}+$/u.test(value)) refuse(path, "a name with no control characters", value);
};

function optional(check: Check): Check {
  return (value, path) => value === undefined || check(value, path);
}

function list(check: Check, least: number, most: number): Check {
  return (value, path) => {
    if (!Array.isArray(value) || value.length < least || value.length > most)
      refuse(path, `a list of ${least} to ${most}`, value);
    for (const [index, item] of value.entries()) check(item, `${path}[${index}]`);
  };
}

/** With no `shape`, every key is held to `others`. */
function mapping(shape: Record<string, Check>, others?: Check): Check {
  return (value, path) => {
    if (typeof value !== "object" || value === null || Array.isArray(value)) refuse(path, "a mapping", value);
    const checks = others ? Object.keys(value).map((key) => [key, others] as const) : Object.entries(shape);
    for (const [key, check] of checks) check((value as Record<string, unknown>)[key], path ? `${path}.${key}` : key);
  };
}

const time = number(0, 1e9);
const positive = number(1e-6);
const patterns = list(
  mapping({
    period: positive,
    bursts: number(1),
    gap: number(0),
    start: optional(number(0)),
    jitter: optional(number(0)),
  }),
  0,
  4096,
);
const simulator = mapping({
  name,
  cycles: positive,
  clockRatio: number(1e-10),
  issTime: time,
  pauseTime: optional(time),
  accesses: patterns,
  externalPeriod: optional(positive),
  internalChecks: patterns,
});
const link = mapping({
  send: time,
  recv: time,
  latency: optional(time),
  coldTime: optional(time),
  updateCosts: optional(list(mapping({ interval: positive, send: time, recv: time }), 0, 100)),
  backplaneTime: time,
  warmTime: optional(time),
});
const profile = mapping({
  cycles: positive,
  isWhole: boolean,
  deviceTime: time,
  compileTime: optional(time),
  requestsPerAccess: number(1, 100),
  simulators: list(simulator, 1, 1024),
  host: mapping({ processors: number(1, 1e6), links: mapping({}, link) }),
});

/** Checks what has been read from a file. Throws ProfileError, with the place. */
export function checkProfile(value: unknown): Profile {
  const { kind, version } = (value ?? {}) as Record<string, unknown>;
  if (kind !== "profile") refuse("kind", '"profile"', kind);
  if (typeof version === "number" && version > 1) {
    throw new ProfileError(`version ${version} is newer than this Tandemsim, which reads version 1; update Tandemsim`);
  }
  if (version !== 1) refuse("version", "1", version);
  profile(value, "");
  const names = (value as Profile).simulators.map((each) => each.name);
  const repeat = names.findIndex((each, index) => names.indexOf(each) < index);
  if (repeat >= 0) refuse(`simulators[${repeat}].name`, "a name that no other has", names[repeat]);
  return value as Profile;
}
