/** Converting between display coordinates ([-1, 1]², with v upwards), cells and pixels. */

/**
 * @param {Element} plot
 * @param {{clientX: number, clientY: number}} pointer
 */
export function toDisplay(plot, { clientX, clientY }) {
  const { left, top, width, height } = plot.getBoundingClientRect();
  return [(2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height];
}

/**
 * CSS pixels from the plot's top left corner.
 * @param {Element} plot
 * @param {number[]} point
 */
export const toPixels = (plot, [u, v]) => [
  ((u + 1) * plot.clientWidth) / 2,
  ((1 - v) * plot.clientHeight) / 2,
];

/**
 * The cell that holds a point, or -1 out of area. The right and bottom edges are in the last cells.
 * @param {number} u
 * @param {number} v
 * @param {number} resolution
 */
export function cellAt(u, v, resolution) {
  if (!(Math.abs(u) <= 1 && Math.abs(v) <= 1)) return -1;
  const column = Math.min(Math.floor(((u + 1) * resolution) / 2), resolution - 1);
  const row = Math.min(Math.floor(((1 - v) * resolution) / 2), resolution - 1);
  return row * resolution + column;
}

/**
 * @param {number} cell
 * @param {number} resolution
 */
export const centerOf = (cell, resolution) => [
  (2 * (cell % resolution) + 1) / resolution - 1,
  1 - (2 * Math.floor(cell / resolution) + 1) / resolution,
];

/**
 * @param {number[]} a
 * @param {number[]} b
 */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
