// The one axis that all panels share. It frames the bulk of the scores, so that a wild seed does not flatten the rest.

const MARGIN = 4; // Percent of the width at each end, where values beyond the axis are drawn
const FENCE = 1.5; // The axis reaches this many times the span of the quartiles beyond them, as Tukey's whiskers do,
const MOST_DECADES = 2; // and if it is logarithmic, no further than this
const OUTER = 0.1; // beyond the quartiles that are left without this share at each end.
const WIDE = 4; // The ratio of the quartiles from which the axis is logarithmic by default
const MOST_TICKS = 6;

function scaleOf(rows, metric, kind) {
  if (metric.isShare) return scaleBetween(0, 1, false);
  const scores = rows.map((row) => row.values.filter((_, index) => !row.failed[index]).map(unbounded));
  const quartiles = ascending(scores.flatMap(quartilesOf).filter(Number.isFinite));
  const isWide = quartiles[0] > 0 && quartiles.at(-1) > WIDE * quartiles[0];
  const isLog = kind === "automatic" ? isWide && !metric.failsAsZero : kind === "logarithmic";
  const onAxis = (values) => ascending(values.map((value) => (isLog ? Math.log10(value) : value)).filter(Number.isFinite));
  const all = onAxis(scores.flat());
  if (!all.length) return scaleBetween(0, 1, isLog);
  const bulk = onAxis(quartiles).length ? onAxis(quartiles) : all;
  const reach = FENCE * (bulk.at(-1) - bulk[0]) || Infinity;
  const limit = isLog ? MOST_DECADES : Infinity;
  const low = Math.max(all[0], bulk[0] - reach, quantile(bulk, OUTER) - limit);
  const high = Math.min(all.at(-1), bulk.at(-1) + reach, quantile(bulk, 1 - OUTER) + limit);
  const padding = high > low ? 0 : Math.abs(low) / 10 || 1;
  return scaleBetween(low - padding, high + padding, isLog);
}

function quartilesOf(values) {
  const sorted = ascending(values);
  return [0.25, 0.5, 0.75].map((share) => quantile(sorted, share));
}

// `low` and `high` are logarithms if the axis is logarithmic. A position is in percent of the width.
function scaleBetween(low, high, isLog) {
  function position(value) {
    const share = ((isLog ? Math.log10(Math.max(value, 0)) : value) - low) / (high - low);
    if (share < 0) return MARGIN / 2;
    if (share > 1) return 100 - MARGIN / 2;
    return MARGIN + share * (100 - 2 * MARGIN);
  }
  return { position, isLog, ticks: isLog ? logTicks(low, high) : linearTicks(low, high) };
}

function linearTicks(low, high) {
  const least = (high - low) / MOST_TICKS;
  const decade = 10 ** Math.floor(Math.log10(least));
  return multiples(decade * [1, 2, 5, 10].find((factor) => factor * decade >= least), low, high);
}

function logTicks(low, high) {
  if (high - low < 1) return linearTicks(10 ** low, 10 ** high);
  const decades = multiples(Math.ceil((high - low) / MOST_TICKS), Math.floor(low), high);
  const factors = high - low < 2.5 ? [1, 3] : [1];
  const ticks = decades.flatMap((decade) => factors.map((factor) => factor * 10 ** decade));
  return ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}
