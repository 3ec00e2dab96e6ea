/** How cluttered a set of bands is, by the measures of benchmarks/bands.py. */

/** @import { Bands } from "./state.js" */
import { LEVEL } from "./state.js";

/**
 * Shares from 0 to 1, averaged over the axes. The overlap is an estimate: it takes a band's values
 * to lie evenly between each two of its quantiles.
 * @param {Bands} summary
 */
export function clutterOf({ axes, bands, levels, rows }) {
  let [width, overlap] = [0, 0];
  for (const axis of axes.keys()) {
    const present = bands.flatMap(({ quantiles, rows: counts }) => {
      const values = quantiles[axis];
      return values ? [{ values, share: counts[axis] / rows }] : [];
    });
    for (const own of present) {
      const { values, share } = own;
      width += (share * (values[LEVEL.upper] - values[LEVEL.lower])) / 2;
      const others = present.filter((other) => other !== own);
      const halves = united(others.map(({ values }) => [values[LEVEL.lower], values[LEVEL.upper]]));
      for (let at = 1; at < levels.length; at++) {
        overlap +=
          share * (levels[at] - levels[at - 1]) * covered(values[at - 1], values[at], halves);
      }
    }
  }
  const staying = bands.flatMap((band) => band.staying).reduce((sum, count) => sum + count, 0);
  return {
    width: width / axes.length,
    overlap: overlap / axes.length,
    staying: staying / (rows * (axes.length - 1)),
  };
}

/** @param {number[][]} intervals */
function united(intervals) {
  /** @type {number[][]} */
  const union = [];
  for (const [low, high] of intervals.toSorted((a, b) => a[0] - b[0])) {
    const last = union.at(-1);
    if (last && low <= last[1]) last[1] = Math.max(last[1], high);
    else union.push([low, high]);
  }
  return union;
}

/**
 * The share of an interval that lies in others, ends included.
 * @param {number} from
 * @param {number} to
 * @param {number[][]} intervals that do not touch
 */
function covered(from, to, intervals) {
  if (to <= from) return Number(intervals.some(([low, high]) => low <= from && from <= high));
  const lengths = intervals.map(([low, high]) => Math.min(to, high) - Math.max(from, low));
  return lengths.reduce((sum, length) => sum + Math.max(length, 0), 0) / (to - from);
}
