/** From regions to cells and rows, with the same arithmetic as clusters/maps/raster.py. */

/** @import { Grid } from "../../player/frames/stream.js" */
/** @import { Region } from "./tree.js" */
import { clamp } from "../../numbers.js";

/**
 * The cluster of each cell, which is that of the last region to hold its centre.
 * @param {Region[]} regions
 * @param {number} size the resolution
 */
export function rasterize(regions, size) {
  const owners = new Int32Array(size * size);
  const flips = new Uint8Array(size * (size + 1));
  /** @param {number} place */
  const firstCell = (place) => clamp(Math.ceil(place - 0.5), 0, size);

  for (const { cluster, polygon } of regions) {
    const xs = polygon.map(([u]) => ((u + 1) * size) / 2);
    const ys = polygon.map(([, v]) => ((1 - v) * size) / 2);
    let [first, last, left, right] = [size, 0, size, 0];
    for (let corner = 0, before = xs.length - 1; corner < xs.length; before = corner++) {
      const [top, bottom] = ys[before] < ys[corner] ? [before, corner] : [corner, before];
      const [start, stop] = [firstCell(ys[top]), firstCell(ys[bottom])];
      [first, last] = [Math.min(first, start), Math.max(last, stop)];
      for (let row = start; row < stop; row++) {
        const rise = ys[bottom] - ys[top];
        const column = firstCell(xs[top] + ((row + 0.5 - ys[top]) * (xs[bottom] - xs[top])) / rise);
        flips[row * (size + 1) + column] ^= 1;
        left = Math.min(left, column);
        right = Math.max(right, column);
      }
    }
    for (let row = first; row < last; row++) {
      for (let column = left, inside = 0; column <= right; column++) {
        inside ^= flips[row * (size + 1) + column];
        flips[row * (size + 1) + column] = 0;
        if (inside && column < size) owners[row * size + column] = cluster;
      }
    }
  }
  return owners;
}

/**
 * The rows of each cluster that has any. Those out of area are outliers.
 * @param {Grid} grid
 * @param {Int32Array} owners the cluster of each cell
 */
export function countRows({ cells, counts, outOfArea }, owners) {
  const rows = new Map([[0, outOfArea]]);
  for (let entry = 0; entry < cells.length; ) {
    const cluster = owners[cells[entry]];
    let sum = rows.get(cluster) ?? 0;
    while (entry < cells.length && owners[cells[entry]] === cluster) sum += counts[entry++];
    rows.set(cluster, sum);
  }
  return rows;
}

/**
 * Whether the service would take the polygon: its corners are not all on one line.
 * @param {number[][]} corners
 */
export function hasArea(corners) {
  const offsets = corners.map(([x, y]) => [x - corners[0][0], y - corners[0][1]]);
  /** @param {number[]} offset */
  const norm = ([x, y]) => Math.abs(x) + Math.abs(y);
  const [u, v] = offsets.reduce((far, offset) => (norm(offset) > norm(far) ? offset : far), [0, 0]);
  return offsets.some(([x, y]) => Math.abs(u * y - v * x) > 1e-12 * (u * u + v * v));
}
