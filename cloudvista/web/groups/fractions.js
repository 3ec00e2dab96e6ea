/** How the groups of one result split, move and reassemble into those of the next. */

/** @import { Glyph } from "./glyphs.js" */
/** @import { Group, Grouping } from "./state.js" */
import { clamp } from "../numbers.js";

const MAX_FRACTIONS = 400;
const SPLIT_UNTIL = 0.3;
const JOIN_FROM = 0.7;
const MIN_RADIUS = 2;

/**
 * The rows that two groups share. One side is null for a group that the sample cannot trace.
 * @typedef {object} Fraction
 * @property {Part | null} from
 * @property {Part | null} to
 */

/**
 * @typedef {object} Part
 * @property {Group} group
 * @property {number} share of that group's rows
 * @property {number} turn its direction from the glyph's middle, in radians
 */

/**
 * @param {Grouping} before
 * @param {Grouping} after
 * @returns {Fraction[]}
 */
export function fractionsOf(before, after) {
  const stride = after.groups.length + 1;
  /** @type {Map<number, number>} */
  const shared = new Map();
  before.sample_groups.forEach((from, row) => {
    const key = from * stride + after.sample_groups[row];
    shared.set(key, (shared.get(key) ?? 0) + 1);
  });
  // An outlier is seldom in a large table's sample, so it is matched by its first row.
  const firsts = new Map(after.groups.map(({ first_row, group }) => [first_row, group]));
  for (const { first_row, group } of before.groups) {
    const key = group * stride + (firsts.get(first_row) ?? 0);
    if (firsts.has(first_row) && !shared.has(key)) shared.set(key, 1);
  }
  const pairs = [...shared].sort((a, b) => b[1] - a[1]).slice(0, MAX_FRACTIONS);
  const rows = pairs.map(([, count]) => count);
  const sources = pairs.map(([key]) => Math.floor(key / stride));
  const targets = pairs.map(([key]) => key % stride);
  const starts = partsOf(before, sources, rows);
  const ends = partsOf(after, targets, rows);
  return [
    ...pairs.map((_, at) => ({ from: starts.parts[at], to: ends.parts[at] })),
    ...starts.untraced.map((from) => ({ from, to: null })),
    ...ends.untraced.map((to) => ({ from: null, to })),
  ];
}

/**
 * @param {Fraction} fraction
 * @param {(group: Group) => Glyph} place
 * @param {number} time from 0 to 1
 */
export function fractionAt({ from, to }, place, time) {
  const split = ease(time / SPLIT_UNTIL);
  const moved = ease((time - SPLIT_UNTIL) / (JOIN_FROM - SPLIT_UNTIL));
  const apart = ease((1 - time) / (1 - JOIN_FROM));
  const start = from && pieceOf(from, place, split);
  const end = to && pieceOf(to, place, apart);
  const [a, b] = [start ?? end, end ?? start];
  if (!a || !b) throw new Error("A fraction needs a group.");
  /** @param {"x" | "y" | "radius" | "density"} name */
  const mix = (name) => a[name] + moved * (b[name] - a[name]);
  return {
    x: mix("x"),
    y: mix("y"),
    radius: mix("radius") * (from ? 1 : moved) * (to ? 1 : 1 - moved),
    density: mix("density"),
    outlier: (moved < 0.5 ? a : b).outlier,
  };
}

/**
 * @param {Grouping} grouping
 * @param {number[]} numbers the group of each fraction
 * @param {number[]} rows of each fraction
 */
function partsOf({ groups }, numbers, rows) {
  const totals = new Float64Array(groups.length + 1);
  const passed = new Float64Array(groups.length + 1);
  for (const [at, number] of numbers.entries()) totals[number] += rows[at];
  const parts = numbers.map((number, at) => {
    const share = rows[at] / totals[number];
    passed[number] += share;
    return { group: groups[number - 1], share, turn: 2 * Math.PI * (passed[number] - share / 2) };
  });
  const missed = groups.filter(({ group }) => !totals[group]);
  return { parts, untraced: missed.map((group) => ({ group, share: 1, turn: 0 })) };
}

/**
 * @param {Part} part
 * @param {(group: Group) => Glyph} place
 * @param {number} apart 0 for the whole glyph, 1 for the part on its own
 */
function pieceOf({ group, share, turn }, place, apart) {
  const { x, y, radius } = place(group);
  const away = apart * 1.6 * radius * (1 - share);
  const own = Math.max(radius * Math.sqrt(share), MIN_RADIUS);
  return {
    x: x + away * Math.sin(turn),
    y: y - away * Math.cos(turn),
    radius: radius + apart * (own - radius),
    density: group.density,
    outlier: group.outlier,
  };
}

/** @param {number} time */
function ease(time) {
  const within = clamp(time, 0, 1);
  return within * within * (3 - 2 * within);
}
