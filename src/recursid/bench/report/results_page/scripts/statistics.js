// Summaries over the seeds that are picked, by the rules of bench/statistics.py.

const WORST = 1e200; // Stands for infinity, which cannot be interpolated or subtracted.
const FEWEST_FOR_INTERVAL = 6;
const TAIL = 0.025;
const WIDTH = 1.959963984540054; // The normal distribution's 97.5 % point

function ranked(score, metric) {
  if (score !== Infinity) return score;
  return metric.failsAsZero ? 0 : WORST;
}

function unbounded(value) {
  return Math.abs(value) > Math.sqrt(WORST) ? value * Infinity : value;
}

function ascending(values) {
  return Float64Array.from(values).sort();
}

function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function quantile(sorted, share) {
  const position = share * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  const above = sorted[Math.ceil(position)];
  return unbounded(below + (above - below) * (position % 1));
}

// [middle, low, high]: the median and the central 95 %, or a share and its interval.
function summary(values, metric) {
  if (metric.isShare) return wilson(mean(values), values.length);
  const sorted = ascending(values);
  return [0.5, TAIL, 1 - TAIL].map((share) => quantile(sorted, share));
}

function wilson(share, seeds) {
  const weight = WIDTH ** 2 / seeds;
  const middle = (share + weight / 2) / (1 + weight);
  const half = (WIDTH * Math.sqrt((share * (1 - share) + weight / 4) / seeds)) / (1 + weight);
  return [share, share === 0 ? 0 : middle - half, share === 1 ? 1 : middle + half];
}

// [middle, low, high] of the differences on the same seed. Too few seeds give no interval.
function paired(gaps, metric) {
  const sorted = ascending(gaps);
  const middle = metric.isShare ? mean(gaps) : quantile(sorted, 0.5);
  if (gaps.length < FEWEST_FOR_INTERVAL) return [middle, NaN, NaN];
  return [middle, ...(metric.isShare ? agrestiMin(gaps) : bootstrap(sorted))];
}

function agrestiMin(gaps) {
  const seeds = gaps.length + 2;
  const gains = gaps.filter((gap) => gap > 0).length + 0.5;
  const losses = gaps.filter((gap) => gap < 0).length + 0.5;
  const middle = (gains - losses) / seeds;
  const half = (WIDTH * Math.sqrt(gains + losses - seeds * middle ** 2)) / seeds;
  return [Math.max(middle - half, -1), Math.min(middle + half, 1)];
}

// The percentile interval of the median over all possible resamples. A resample's median is at most
// the k-th value if half of its draws are, and the number of such draws is binomial.
function bootstrap(sorted) {
  const n = sorted.length;
  let low = 1;
  let high = Math.ceil(n / 2);
  while (low < high) {
    const k = Math.floor((low + high) / 2);
    if (chanceOfHalf(n, k / n) >= TAIL) high = k;
    else low = k + 1;
  }
  return [unbounded(sorted[low - 1]), unbounded(sorted[n - low])];
}

// The chance that at least half of n trials succeed. The terms are logarithms, so that none underflows.
function chanceOfHalf(n, chance) {
  let term = n * Math.log(chance);
  let sum = 0;
  for (let successes = n; successes >= n / 2; successes--) {
    sum += Math.exp(term);
    term += Math.log((successes / (n - successes + 1)) * ((1 - chance) / chance));
  }
  return sum;
}
