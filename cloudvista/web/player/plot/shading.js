/** From a cell's count to a level from 0 to 1, by the batch's curve. See render/shading.py. */

/** @import { Curve, Grid } from "../frames/stream.js" */
/** @typedef {"equalized" | "log" | "linear"} Shading */

const TABLED_COUNTS = 65536;

/**
 * @param {Curve} curve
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
 * @param {Curve} curve
 * @param {Shading} shading
 * @param {number} level
 */
export function countAt(curve, shading, level) {
  const top = topCount(curve);
  if (shading === "equalized") return Math.round(interpolate(level, curve.levels, curve.counts));
  return Math.round(shading === "log" ? top ** level : 1 + level * (top - 1));
}

/**
 * The curve that spreads one frame's occupied cells evenly over the levels.
 * @param {Grid} grid of a sample, so that no count is large
 * @returns {Curve}
 */
export function fitCurve({ cells, counts, rows }) {
  const cellsWith = new Int32Array(rows + 1);
  for (let entry = 0, total = 0; entry < cells.length; entry++) {
    total += counts[entry];
    if (entry + 1 < cells.length && cells[entry + 1] === cells[entry]) continue;
    cellsWith[total]++;
    total = 0;
  }
  const seen = [];
  const reached = [];
  for (let count = 1, sum = 0; count <= rows; count++) {
    if (!cellsWith[count]) continue;
    sum += cellsWith[count];
    seen.push(count);
    reached.push(sum);
  }
  if (seen.length < 2) return { counts: [seen[0] ?? 1], levels: [1] };
  const [first, last] = [reached[0], reached[reached.length - 1]];
  return { counts: seen, levels: reached.map((sum) => (sum - first) / (last - first)) };
}

/**
 * The share of its class's colour that a single row gets: more if no cell is full.
 * @param {Curve} curve
 */
export const classFloor = (curve) => Math.max(0.45, 1 / (1 + Math.log(topCount(curve)) / 5));

/** @param {Curve} curve */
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
