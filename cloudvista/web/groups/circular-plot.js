/** A group's circular parallel coordinates: each of its rows is a loop over the columns. */

import { el, p, svg } from "../dom.js";
import { formatValue } from "../numbers.js";
import { denormalized, transformOf } from "../transforms.js";
import { titleOf } from "./description.js";
/** @import { State } from "../explorer/state.js" */
/** @import { Group, Grouping } from "./state.js" */
import { membersOf } from "./glyphs.js";
import { axisLabel, onAxis, RADIUS, VIEW_BOX } from "./radial-layout.js";
import { groupAt } from "./state.js";

const MAX_AXES = 20;
const MAX_LOOPS = 150;
const INNER_RADIUS = 14;
const OVERSHOOT = 0.25; // room for values beyond an axis's ends, as a share of half its length
const DEVIATIONS = 3;

/**
 * @param {State} state
 * @param {Grouping} grouping
 * @param {Group} group
 */
export function createCircularPlot(state, grouping, group) {
  const { columns, weights, lower, upper, transforms } = grouping;
  const mean = columns.map((_, column) =>
    grouping.groups.reduce((sum, one) => sum + (one.rows / grouping.rows) * one.center[column], 0),
  );
  const axes = distinctiveAxes(group, mean, weights);
  const count = Math.max(axes.length, 3); // two opposite axes would put every loop on one line
  const ranges = axes.map((column) => rangeOf(grouping, column));
  const maxWeight = Math.max(...axes.map((column) => weights[column])) || 1;

  /** @param {(column: number) => number} valueIn */
  function loop(valueIn) {
    const corners = axes.map((column, at) => {
      const [low, high] = ranges[at];
      const value = (2 * valueIn(column) - low - high) / (high - low);
      const reach = ((softClamp(value) + 1) / 2) * (weights[column] / maxWeight);
      return onAxis(at, count, INNER_RADIUS + (RADIUS - INNER_RADIUS) * reach).map((one) =>
        one.toFixed(1),
      );
    });
    return `M${corners.join("L")}Z`;
  }

  /** @param {number} column */
  const spread = (column) => group.deviation[column] * weights[column];
  const widest = axes.reduce((a, b) => (spread(b) > spread(a) ? b : a));
  const members = state.sample && membersOf(state.sample, grouping, group.group, MAX_LOOPS);
  const loops = Array.from({ length: members && !group.outlier ? members.rows : 0 }, (_, row) => {
    /** @param {number} column */
    const valueIn = (column) => {
      const value = members?.values[column][row] ?? 0;
      return state.model === "vista" ? value : 2 * value - 1;
    };
    const off = (valueIn(widest) - group.center[widest]) / (group.deviation[widest] || 1);
    const hue = 290 + 100 * Math.tanh(off);
    return svg("path", { class: "loop", d: loop(valueIn), stroke: `oklch(0.66 0.16 ${hue})` });
  });

  const axisParts = axes.flatMap((column, at) => {
    const [x2, y2] = onAxis(
      at,
      count,
      INNER_RADIUS + ((RADIUS - INNER_RADIUS) * weights[column]) / maxWeight,
    );
    const [x1, y1] = onAxis(at, count, INNER_RADIUS);
    const transform = transformOf(transforms, columns[column]);
    /** @param {number[]} values */
    const raw = (values) =>
      formatValue(denormalized(values[column], lower[column], upper[column], transform));
    const hint = `${columns[column]}: mean ${raw(group.center)}, from ${raw(group.min)} to ${raw(group.max)}`;
    return [svg("line", { x1, y1, x2, y2 }), axisLabel(at, count, columns[column], hint)];
  });

  const other = svg("path", { class: "other" });
  const against = el("span");
  const label = `Circular parallel coordinates of ${titleOf(group)}`;
  const picture = svg(
    "svg",
    { class: "circular radial", viewBox: VIEW_BOX, role: "img", "aria-label": label },
    svg("circle", { class: "ring", r: RADIUS }),
    ...axisParts,
    svg("path", { class: "range", d: loop((at) => group.min[at]) + loop((at) => group.max[at]) }),
    ...loops,
    other,
    svg("path", { class: "middle", d: loop((column) => group.center[column]) }),
  );
  const caption = p(
    "hint",
    axes.length < columns.length && `The ${axes.length} columns that set it apart most. `,
    loops.length > 0 && `Sample rows, from teal to red by ${columns[widest]}. `,
    group.outlier ? "Solid: its values. " : "Shaded: all its rows. Solid: their mean. ",
    against,
  );

  /** @param {State} now */
  function compare(now) {
    const pointed = groupAt(now, now.hoveredGroup);
    const compared = pointed === group ? null : pointed;
    other.setAttribute(
      "d",
      loop((column) => (compared?.center ?? mean)[column]),
    );
    against.textContent = `Dashed: ${compared ? titleOf(compared).toLowerCase() : "the table"}.`;
  }
  compare(state);
  return { element: el("div", {}, picture, caption), compare };
}

/**
 * @param {Group} group
 * @param {number[]} mean of the table
 * @param {number[]} weights
 */
function distinctiveAxes({ center }, mean, weights) {
  /** @param {number} column */
  const gap = (column) => weights[column] * Math.abs(center[column] - mean[column]);
  return [...center.keys()]
    .sort((a, b) => gap(b) - gap(a))
    .slice(0, MAX_AXES)
    .sort((a, b) => a - b);
}

/**
 * An axis spans the bulk of all groups, so that a far outlier sticks out and does not flatten them.
 * @param {Grouping} grouping
 * @param {number} column
 */
function rangeOf({ groups, rows }, column) {
  const bulk = groups.filter((group) => group.rows >= rows / (10 * groups.length));
  const ends = bulk.flatMap(({ center, deviation, min, max }) => [
    Math.max(min[column], center[column] - DEVIATIONS * deviation[column]),
    Math.min(max[column], center[column] + DEVIATIONS * deviation[column]),
  ]);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  return high > low ? [low, high] : [low - 1, low + 1];
}

/** @param {number} value */
function softClamp(value) {
  const beyond = Math.abs(value) - 1;
  return beyond > 0 ? Math.sign(value) * (1 + OVERSHOOT * Math.tanh(beyond / OVERSHOOT)) : value;
}
