/** A dataset's sample, and its projection in the browser. See render/sample_stream.py. */

/** @import { ShownFrame } from "./shown.js" */
/** @import { Grid, Palette } from "./stream.js" */
/** @import { View } from "./view.js" */
import { clamp } from "../../numbers.js";
import { cellAt } from "../plot/coordinates.js";
import { classFloor, fitCurve } from "../plot/shading.js";
import { MAX_ZOOM, MIN_ZOOM } from "./view.js";

const FORMAT_VERSION = 1;
const CLASS_BITS = 6; // there are at most 64 classes
const FIT_OUTSIDE = 0.0002; // the share of rows that a fit may leave beyond each edge
const FIT_MARGIN = 1.08;

/**
 * A class for each row of the sample: the label's, or any other.
 * @typedef {object} Coloring
 * @property {string | null} label
 * @property {string[] | null} classes at most 64
 * @property {number[] | null} class_rows
 * @property {Uint8Array | null} codes
 */

/**
 * @typedef {object} Rows
 * @property {number} rows
 * @property {number} population the rows that it was drawn from
 * @property {string[]} columns
 * @property {Palette} palette
 * @property {Float32Array[]} values normalized; one array of `rows` for each column
 * @property {number[]} mean of each column
 */

/** @typedef {Rows & Coloring} Sample */

/**
 * @param {ArrayBuffer} buffer
 * @returns {Sample}
 */
export function readSample(buffer) {
  /** @type {(start: number, stop: number) => string} */
  const text = (start, stop) => new TextDecoder().decode(buffer.slice(start, stop));
  if (text(0, 4) !== "CVSM") throw new Error("The server did not send a sample.");
  const start = 8 + new DataView(buffer).getUint32(4, true);
  const header = JSON.parse(text(8, start));
  if (header.format_version > FORMAT_VERSION) {
    throw new Error("The sample is in a newer format. Reload the page.");
  }
  const { rows, columns, classes } = header;
  const values = Array.from(
    columns,
    (_, column) => new Float32Array(buffer, start + 4 * rows * column, rows),
  );
  return {
    ...header,
    values,
    mean: values.map((column) => column.reduce((sum, value) => sum + value, 0) / rows),
    codes: classes && new Uint8Array(buffer, start + 4 * rows * columns.length, rows),
  };
}

/**
 * The display coordinates of each row.
 * @param {Sample} sample
 * @param {View} view
 */
export function project({ rows, values }, { alpha, theta, zoom, center }) {
  const u = new Float64Array(rows).fill(-zoom * center[0]);
  const v = new Float64Array(rows).fill(-zoom * center[1]);
  values.forEach((column, at) => {
    if (!alpha[at]) return;
    const across = zoom * alpha[at] * Math.cos(theta[at]);
    const up = zoom * alpha[at] * Math.sin(theta[at]);
    for (let row = 0; row < rows; row++) {
      u[row] += column[row] * across;
      v[row] += column[row] * up;
    }
  });
  return { u, v };
}

/**
 * The sample's frame under `view`.
 * @param {Sample} sample
 * @param {View} view
 * @param {number} resolution
 * @param {Coloring} [coloring]
 * @returns {ShownFrame}
 */
export function showSample(sample, view, resolution, coloring = sample) {
  const grid = count(project(sample, view), coloring.codes, resolution);
  const curve = fitCurve(grid);
  const { label, classes, class_rows } = coloring;
  const palette = { ...sample.palette, class_floor: classFloor(curve) };
  const legend = { columns: sample.columns, label, classes, class_rows, curve, palette };
  return { view, grid, legend, entries: grid.cells.length, exact: false, source: null };
}

/**
 * `view`, with the zoom and centre that just hold the sample.
 * @param {Sample} sample
 * @param {View} view
 * @returns {View}
 */
export function fitted(sample, view) {
  const { u, v } = project(sample, { ...view, zoom: 1, center: [0, 0] });
  const outside = Math.floor(FIT_OUTSIDE * sample.rows);
  const spans = [u.sort(), v.sort()].map((axis) => [
    axis[outside],
    axis[axis.length - 1 - outside],
  ]);
  const side = Math.max(...spans.map(([low, high]) => high - low));
  return {
    ...view,
    zoom: side ? clamp(2 / (FIT_MARGIN * side), MIN_ZOOM, MAX_ZOOM) : 1,
    center: spans.map(([low, high]) => (low + high) / 2),
  };
}

/**
 * @param {{u: Float64Array, v: Float64Array}} points
 * @param {Uint8Array | null} codes
 * @param {number} resolution
 * @returns {Grid}
 */
function count({ u, v }, codes, resolution) {
  const keys = new Int32Array(u.length);
  let inside = 0;
  for (let row = 0; row < u.length; row++) {
    const cell = cellAt(u[row], v[row], resolution);
    if (cell >= 0) keys[inside++] = (cell << CLASS_BITS) | (codes ? codes[row] : 0);
  }
  keys.subarray(0, inside).sort();

  const cells = new Int32Array(inside);
  const counts = new Float64Array(inside);
  const classes = new Uint8Array(inside);
  let entries = 0;
  for (let at = 0; at < inside; at++) {
    if (at === 0 || keys[at] !== keys[at - 1]) {
      cells[entries] = keys[at] >> CLASS_BITS;
      classes[entries++] = keys[at] & ((1 << CLASS_BITS) - 1);
    }
    counts[entries - 1]++;
  }
  return {
    resolution,
    rows: u.length,
    outOfArea: u.length - inside,
    cells: cells.subarray(0, entries),
    counts: counts.subarray(0, entries),
    classes: codes && classes.subarray(0, entries),
  };
}
