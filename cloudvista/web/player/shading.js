/** From a cell's count to a level between 0 and 1, by the batch's one curve. See render/shading.py. */

/** @import { Opening } from "./stream.js" */
/** @typedef {"equalized" | "log" | "linear"} Shading */

const TABLED_COUNTS = 65536;

/**
 * @param {Opening["curve"]} curve
 * @param {Shading} shading
 * @returns {(count: number) => number}
 */
export function shader(curve, shading) {
  const top = Math.max(topCount(curve), 2);
  /** @type {Record<Shading, (count: number) => number>} */
  const rules = {
    equalized: (count) => interpolate(count, curve.counts, curve.levels),
    log: (count) => Math.min(Math.log(count) / Math.log(top), 1),
    linear: (count) => Math.min((count - 1) / (top - 1), 1),
  };
  const rule = rules[shading];
  const table = Float64Array.from({ length: Math.min(top + 1, TABLED_COUNTS) }, (_, count) =>
    rule(count),
  );
  return (count) => (count < table.length ? table[count] : rule(count));
}

/**
 * The count that is shaded at about `level`, for the legend.
 * @param {Opening["curve"]} curve
 * @param {Shading} shading
 * @param {number} level
 */
export function countAt(curve, shading, level) {
  const top = topCount(curve);
  if (shading === "equalized") return Math.round(interpolate(level, curve.levels, curve.counts));
  return Math.round(shading === "log" ? top ** level : 1 + level * (top - 1));
}

/** @param {Opening["curve"]} curve */
const topCount = (curve) => curve.counts[curve.counts.length - 1];

/**
 * @param {number} x
 * @param {number[]} xs ascending
 * @param {number[]} ys
 */
function interpolate(x, xs, ys) {
  let low = 0;
  let high = xs.length - 1;
  if (x <= xs[low]) return ys[low];
  if (x >= xs[high]) return ys[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
}
