/** The radial layout that the circular parallel coordinates and the rescale widget share. */

import { svg } from "../dom.js";

export const RADIUS = 84;
export const VIEW_BOX = "-156 -116 312 232";
const MAX_NAME_LENGTH = 11;
const SUFFIX_LENGTH = 3; // kept when a name is cut, since long names often differ only there

/**
 * Clockwise from the top.
 * @param {number} at
 * @param {number} count of axes
 * @param {number} radius
 */
export function onAxis(at, count, radius) {
  const angle = (2 * Math.PI * at) / count;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

/**
 * @param {number} at
 * @param {number} count
 * @param {string} name
 * @param {string} [hint] for the tooltip
 */
export function axisLabel(at, count, name, hint = name) {
  const [x, y] = onAxis(at, count, RADIUS + 11);
  const sideways = x > 0 ? "start" : "end";
  const anchor = Math.abs(x) < 1 ? "middle" : sideways;
  // Names near the top and bottom are pushed outwards, or they would overlap.
  const lifted = y + 12 * (y / (RADIUS + 11)) ** 15;
  const cut = `${name.slice(0, MAX_NAME_LENGTH - SUFFIX_LENGTH - 1)}…${name.slice(-SUFFIX_LENGTH)}`;
  const short = name.length > MAX_NAME_LENGTH ? cut : name;
  return svg("text", { x, y: lifted, "text-anchor": anchor }, short, svg("title", {}, hint));
}
