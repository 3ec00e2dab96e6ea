/** Chen's three measures of a frame, and the frames that are best by each. */

/** @import { Grid } from "./stream.js" */

/**
 * Fractions, one for each of the first frames of a batch. Purity needs a label.
 * @typedef {{coverage: number[], purity: number[] | null, out_of_area: number[]}} Quality
 */

const BEST_FRAMES = 3;
const MIN_GAP = 0.08; // of the tour, since a best frame's neighbours are nearly the same

/**
 * As model/quality.py does, for a hand-made view or a page that has no service to ask.
 * @param {Grid} grid
 */
export function measureFrame({ cells, resolution, rows, outOfArea }) {
  const covered = new Uint8Array(resolution * resolution);
  let [occupied, pure, near] = [0, 0, 0];
  cells.forEach((cell, entry) => {
    if (cell === cells[entry - 1]) return;
    occupied++;
    if (cell !== cells[entry + 1]) pure++;
    const row = Math.floor(cell / resolution);
    const column = cell % resolution;
    for (let y = Math.max(row - 1, 0); y <= Math.min(row + 1, resolution - 1); y++) {
      for (let x = Math.max(column - 1, 0); x <= Math.min(column + 1, resolution - 1); x++) {
        near += 1 - covered[y * resolution + x];
        covered[y * resolution + x] = 1;
      }
    }
  });
  return {
    coverage: near / covered.length,
    purity: occupied ? pure / occupied : 0,
    out_of_area: outOfArea / rows,
  };
}

/**
 * The best few frames that lie apart, best first.
 * @param {number[]} values
 * @param {1 | -1} sign 1 if more is better
 */
export function bestFrames(values, sign) {
  /** @type {number[]} */
  const best = [];
  for (const index of [...values.keys()].sort((a, b) => sign * (values[b] - values[a]))) {
    if (best.every((other) => Math.abs(other - index) > MIN_GAP * values.length)) best.push(index);
    if (best.length === BEST_FRAMES) break;
  }
  return best;
}
