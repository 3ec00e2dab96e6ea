/** Where the axes stand, in CSS pixels, and what they span. */

/** @import { State } from "../explorer/state.js" */
import { clamp } from "../numbers.js";
import { LEVEL, moved, settingsOf } from "./state.js";

const MIN_GAP = 44; // with less, the plot scrolls
const MAX_MARGIN = 56;
const HEADROOM = 0.25; // beyond the outermost bands, as a share of their span
const LIGHT_SHARE = 0.01;

/**
 * @typedef {object} Layout
 * @property {{name: string, x: number, range: number[]}[]} axes from left to right, with their
 * normalized values at the bottom and the top
 * @property {number} width
 * @property {number} margin before the first axis
 * @property {number} gap between two axes
 */

/**
 * @param {State} state
 * @param {number} room
 * @returns {Layout}
 */
export function layoutOf(state, room) {
  const { draggedAxis: dragged } = state;
  const { axes } = settingsOf(state);
  const margin = clamp(room / 11, 32, MAX_MARGIN);
  const gaps = Math.max(axes.length - 1, 1);
  const gap = Math.max((room - 2 * margin) / gaps, MIN_GAP);
  const order = dragged ? moved(axes, dragged.name, dragged.place) : axes;
  return {
    axes: order.map((name, at) => ({
      name,
      x: margin + gap * (name === dragged?.name ? dragged.place : at),
      range: rangeOf(state, name),
    })),
    width: Math.floor(2 * margin + gap * gaps),
    margin,
    gap,
  };
}

/**
 * An axis spans the bands, since a few far rows would flatten them. Both plots share it.
 * @param {State} state
 * @param {string} name
 */
function rangeOf({ banding, baseline }, name) {
  const drawn = [banding, baseline].flatMap(({ result }) => {
    const axis = result?.summary.axes.indexOf(name) ?? -1;
    return (result?.summary.bands ?? []).flatMap(({ quantiles, weight }) => {
      const values = quantiles[axis];
      if (!values) return [];
      return [weight < LIGHT_SHARE ? values.map((value) => clamp(value, -1, 1)) : values];
    });
  });
  /** @param {number} level */
  const all = (level) => drawn.map((values) => values[level]);
  const [low, high] = [Math.min(...all(LEVEL.low)), Math.max(...all(LEVEL.high))];
  const [min, max] = [Math.min(...all(LEVEL.min)), Math.max(...all(LEVEL.max))];
  const room = HEADROOM * (high - low);
  if (room > 0) return [Math.max(min, low - room), Math.min(max, high + room)];
  return max > min ? [min, max] : [-1, 1];
}
