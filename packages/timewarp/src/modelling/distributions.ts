// Random variates. Each draws from a context or a stream, and keeps nothing of its own, so it rolls back with that.

/** An event's context, a thread's, or a `RandomStream`. */
export interface RandomSource {
  random(): number;
}

/** From this mean or count on, a discrete variate is split by a gamma variate, and no longer counted out. */
const SPLIT_FROM = 32;

function need(isMet: boolean, distribution: string, condition: string, ...given: number[]): void {
  if (!isMet) throw new RangeError(`${distribution} needs ${condition}, not ${given.join(", ")}`);
}

/** From `low` up to `high`. */
export function uniform(source: RandomSource, low: number, high: number): number {
  if (!(low <= high)) need(false, "uniform", "low <= high", low, high);
  return low + (high - low) * source.random();
}

/** From `low` to `high`, both included. */
export function integer(source: RandomSource, low: number, high: number): number {
  if (!(Number.isInteger(low) && Number.isInteger(high) && low <= high && high - low < 2 ** 32))
    need(false, "integer", "whole numbers low <= high, less than 2^32 apart", low, high);
  return low + Math.floor((high - low + 1) * source.random());
}

export function bernoulli(source: RandomSource, probability: number): boolean {
  if (!(probability >= 0 && probability <= 1)) need(false, "bernoulli", "a probability from 0 to 1", probability);
  return source.random() < probability;
}

/** An index, with a chance in proportion to its weight. */
export function discrete(source: RandomSource, weights: readonly number[]): number {
  let total = 0;
  for (const weight of weights) total += weight >= 0 ? weight : Number.NaN;
  if (!(total > 0 && Number.isFinite(total))) need(false, "discrete", "weights from 0, and one above", ...weights);
  let [left, last] = [total * source.random(), 0];
  for (let index = 0; index < weights.length && left >= 0; index++) {
    if (weights[index] > 0) last = index;
    left -= weights[index];
  }
  return last;
}

export function exponential(source: RandomSource, mean: number): number {
  if (!(mean >= 0)) need(false, "exponential", "a mean from 0", mean);
  return 0 - mean * Math.log(1 - source.random());
}

/** By the method of Box and Muller. */
export function normal(source: RandomSource, mean: number, deviation: number): number {
  if (!(deviation >= 0)) need(false, "normal", "a deviation from 0", deviation);
  return mean + deviation * Math.sqrt(exponential(source, 2)) * Math.cos(2 * Math.PI * source.random());
}

/** `mu` and `sigma` are the mean and the deviation of its logarithm. */
export function logNormal(source: RandomSource, mu: number, sigma: number): number {
  if (!(sigma >= 0)) need(false, "logNormal", "a sigma from 0", sigma);
  return Math.exp(normal(source, mu, sigma));
}

/** By the method of Marsaglia and Tsang. Its mean is `shape` times `scale`, and a whole shape makes it Erlang's. */
export function gamma(source: RandomSource, shape: number, scale: number): number {
  if (!(shape > 0 && Number.isFinite(shape) && scale >= 0))
    need(false, "gamma", "a shape above 0 and a scale from 0", shape, scale);
  if (shape < 1) return gamma(source, shape + 1, scale) * Math.exp(-exponential(source, 1 / shape));
  const d = shape - 1 / 3;
  for (;;) {
    const x = normal(source, 0, 1);
    const root = 1 + x / Math.sqrt(9 * d);
    const v = root * root * root;
    if (v > 0 && -exponential(source, 1) < (x * x) / 2 + d * (1 - v + Math.log(v))) return scale * d * v;
  }
}

export function weibull(source: RandomSource, shape: number, scale: number): number {
  if (!(shape > 0 && scale >= 0)) need(false, "weibull", "a shape above 0 and a scale from 0", shape, scale);
  return scale * Math.exp(Math.log(exponential(source, 1)) / shape);
}

/** Never below `least`. */
export function pareto(source: RandomSource, shape: number, least: number): number {
  if (!(shape > 0 && least > 0)) need(false, "pareto", "a shape and a least value above 0", shape, least);
  return least * Math.exp(exponential(source, 1 / shape));
}

export function triangular(source: RandomSource, low: number, mode: number, high: number): number {
  if (!(low <= mode && mode <= high)) need(false, "triangular", "low <= mode <= high", low, mode, high);
  const width = high - low;
  const part = width * source.random();
  return part < mode - low ? low + Math.sqrt(part * (mode - low)) : high - Math.sqrt((width - part) * (high - mode));
}

/** The failures before the first success. */
export function geometric(source: RandomSource, probability: number): number {
  if (!(probability > 0 && probability <= 1)) need(false, "geometric", "a probability above 0, up to 1", probability);
  return Math.floor(exponential(source, -1 / Math.log1p(-probability)));
}

export function binomial(source: RandomSource, trials: number, probability: number): number {
  if (!(Number.isSafeInteger(trials) && trials >= 0 && probability >= 0 && probability <= 1))
    need(false, "binomial", "whole trials from 0 and a probability from 0 to 1", trials, probability);
  if (trials < SPLIT_FROM) {
    let count = 0;
    for (let trial = 0; trial < trials; trial++) if (source.random() < probability) count++;
    return count;
  }
  // The median of the trials' uniform draws is a beta variate, and settles half of them.
  const rank = Math.ceil(trials / 2);
  const lower = gamma(source, rank, 1);
  const median = lower / (lower + gamma(source, trials + 1 - rank, 1));
  if (median > probability) return binomial(source, rank - 1, probability / median);
  return rank + binomial(source, trials - rank, (probability - median) / (1 - median));
}

/** The arrivals of a process of rate 1 within the time `mean`. */
export function poisson(source: RandomSource, mean: number): number {
  if (!(mean >= 0 && mean < 2 ** 53)) need(false, "poisson", "a mean from 0", mean);
  if (mean < SPLIT_FROM) {
    let count = 0;
    for (let time = exponential(source, 1); time < mean; time += exponential(source, 1)) count++;
    return count;
  }
  const rank = Math.floor((7 * mean) / 8);
  const arrival = gamma(source, rank, 1);
  return arrival < mean ? rank + poisson(source, mean - arrival) : binomial(source, rank - 1, mean / arrival);
}
