/** Where a group's glyph lies, how large it is, and its colour. */

/** @import { Sample } from "../player/frames/sample.js" */
/** @import { View } from "../player/frames/view.js" */
/** @import { State } from "../explorer/state.js" */
/** @import { Group, Grouping } from "./state.js" */
import { fitted } from "../player/frames/sample.js";
import { inModel, MIN_ZOOM, placeOf } from "../player/frames/view.js";
import { groupingOf, TAB } from "./state.js";

const SPARSE = [210, 230, 250]; // the ends of the colour map of Decheva and Linsen
const DENSE = [75, 0, 110];
const FULL_RADIUS = 0.075; // of a glyph with all the spread, as a share of the plot's side
const MIN_RADIUS = 5;
const PINNED_RADIUS = 7;
const PIN_INSET = 15;
const MAX_FITTED_DISTANCE = 3; // in half-displays; fitting more would shrink the rest to a dot
const FIT_MARGIN = 1.2;

/**
 * In CSS pixels from the plot's top left corner.
 * @typedef {object} Glyph
 * @property {Group} group
 * @property {number} x
 * @property {number} y
 * @property {number} radius
 * @property {number | null} bearing in degrees, if it lies beyond the edge that it is pinned to
 */

/** @param {number} density */
export const densityColor = (density) =>
  `rgb(${SPARSE.map((sparse, at) => Math.round(sparse + density * (DENSE[at] - sparse)))})`;

/**
 * The view that glyphs are drawn under, in the summary's model. A map's own frame has none, since
 * its rows are scaled otherwise.
 * @param {State} state
 */
export function glyphView(state) {
  const { tab, shown, external, model } = state;
  const fits = shown?.view.alpha.length === groupingOf(state)?.columns.length;
  return tab === TAB && shown && fits && !external ? inModel(shown.view, model, "vista") : null;
}

/**
 * @param {Group} group
 * @param {View} view in the vista model
 * @param {number} side of the plot
 * @returns {Glyph}
 */
export function glyphOf(group, view, side) {
  const [u, v] = placeOf(view, group.center);
  const half = side / 2;
  const reach = Math.max(Math.abs(u), Math.abs(v));
  const scale = reach > 1 ? (half - PIN_INSET) / reach : half;
  const radius = Math.max(FULL_RADIUS * side * Math.sqrt(group.area), MIN_RADIUS);
  return {
    group,
    x: half + u * scale,
    y: half - v * scale,
    radius: reach > 1 ? Math.min(radius, PINNED_RADIUS) : radius,
    bearing: reach > 1 ? (Math.atan2(-v, u) * 180) / Math.PI : null,
  };
}

/**
 * The glyphs within `tolerance` of a point. A small one comes before a large one that it lies on.
 * @param {Glyph[]} glyphs
 * @param {number[]} point
 * @param {number} tolerance
 */
export function glyphsAt(glyphs, [x, y], tolerance) {
  /** @param {Glyph} glyph */
  const distance = (glyph) => Math.hypot(glyph.x - x, glyph.y - y);
  return glyphs
    .filter((glyph) => distance(glyph) <= glyph.radius + tolerance)
    .sort((a, b) => distance(a) + a.radius - distance(b) - b.radius);
}

/**
 * The first two of the components that the groups were found in, around sample and glyphs.
 * @param {Grouping} grouping
 * @param {Sample} sample
 * @param {State["model"]} model
 * @returns {View}
 */
export function pcaView({ plane, groups }, sample, model) {
  const lengths = plane.map(([x, y]) => Math.hypot(x, y));
  const longest = Math.max(...lengths) || 1;
  const alpha = lengths.map((length) => length / longest);
  const theta = plane.map(([x, y]) => Math.atan2(y, x));
  const view = fitted(sample, { alpha, theta, zoom: 1, center: [0, 0] });
  const vista = inModel(view, model, "vista");
  const reaches = groups
    .map(({ center }) => Math.max(...placeOf(vista, center).map(Math.abs)))
    .filter((reach) => reach <= MAX_FITTED_DISTANCE);
  const widening = Math.max(1, FIT_MARGIN * Math.max(0, ...reaches));
  return { ...view, zoom: Math.max(view.zoom / widening, MIN_ZOOM) };
}

/**
 * A group's rows in the sample.
 * @param {Sample} sample
 * @param {Grouping} grouping
 * @param {number} group
 * @param {number} most rows to take, at even steps
 * @returns {Sample}
 */
export function membersOf(sample, { sample_groups }, group, most) {
  /** @type {number[]} */
  const all = [];
  for (let row = 0; row < sample.rows; row++) if (sample_groups[row] === group) all.push(row);
  const rows = Math.min(all.length, most);
  const taken = Array.from({ length: rows }, (_, at) => all[Math.floor((at * all.length) / rows)]);
  const values = sample.values.map((column) => Float32Array.from(taken, (row) => column[row]));
  return { ...sample, rows, values, codes: null };
}
