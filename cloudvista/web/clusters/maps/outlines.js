/** From cells back to polygons. */

import { rounded } from "./paths.js";

// Clockwise from the top: the step to the neighbour beyond each side of a cell.
const ACROSS = [0, 1, 0, -1];
const DOWN = [-1, 0, 1, 0];

/**
 * The closed outlines of each cluster's cells, those of its holes too. By the even-odd rule they
 * hold exactly those cells.
 * @param {Int32Array} owners the cluster of each cell
 * @param {number} size the resolution
 */
export function outlinesOf(owners, size) {
  /** @type {Map<number, number[][][]>} */
  const outlines = new Map();
  const topsSeen = new Uint8Array(owners.length);
  for (let cell = 0; cell < owners.length; cell++) {
    const cluster = owners[cell];
    if (!cluster || topsSeen[cell] || (cell >= size && owners[cell - size] === cluster)) continue;
    const loops = outlines.get(cluster) ?? [];
    loops.push(walkAround(owners, size, cell, topsSeen));
    outlines.set(cluster, loops);
  }
  return outlines;
}

/**
 * Several loops as one polygon. Each bridge is walked there and back, and so holds no cell.
 * @param {number[][][]} loops
 */
export const bridged = ([first, ...others]) =>
  others.length
    ? [...first, ...others.flatMap((loop) => [first[0], ...loop, loop[0]]), first[0]]
    : first;

/**
 * Trace one outline. Its corners are midpoints of cell sides, so no edge crosses a cell's centre.
 * @param {Int32Array} owners
 * @param {number} size
 * @param {number} start a cell whose top side is on the outline
 * @param {Uint8Array} topsSeen
 */
function walkAround(owners, size, start, topsSeen) {
  /** @type {(x: number, y: number) => boolean} */
  const holds = (x, y) =>
    x >= 0 && y >= 0 && x < size && y < size && owners[y * size + x] === owners[start];
  const middles = [];
  let [x, y, side] = [start % size, Math.floor(start / size), 0];
  do {
    if (side === 0) topsSeen[y * size + x] = 1;
    middles.push([2 * x + 1 + ACROSS[side], 2 * y + 1 + DOWN[side]]);
    const ahead = (side + 1) % 4;
    if (holds(x + ACROSS[ahead], y + DOWN[ahead])) {
      [x, y] = [x + ACROSS[ahead], y + DOWN[ahead]];
      if (holds(x + ACROSS[side], y + DOWN[side])) {
        [x, y, side] = [x + ACROSS[side], y + DOWN[side], (side + 3) % 4];
      }
    } else side = ahead;
  } while (side !== 0 || y * size + x !== start);

  const turns = middles.filter(([across, down], at, all) => {
    const [before, after] = [all[(at || all.length) - 1], all[(at + 1) % all.length]];
    return (across - before[0]) * (after[1] - down) !== (down - before[1]) * (after[0] - across);
  });
  return turns.map(([across, down]) => rounded([across / size - 1, 1 - down / size]));
}
