/** The geometry of drawn paths, in display coordinates. */

import { distance } from "../../player/plot/coordinates.js";

const FAR = 8; // well beyond the display, from anywhere on it

/**
 * To a hundredth of the finest cell, which keeps files short.
 * @param {number[]} point
 */
export const rounded = (point) => point.map((at) => Math.round(at * 1e5) / 1e5);

/**
 * Whether a freehand path is nearer to a line than to a loop.
 * @param {number[][]} path
 */
export function isOpen(path) {
  const length = path.slice(1).reduce((sum, point, at) => sum + distance(point, path[at]), 0);
  return distance(path[0], path[path.length - 1]) > 0.6 * length;
}

/**
 * A polygon of all that lies on one side of a path, which is carried on straight at both ends.
 * @param {number[][]} path
 */
export function oneSideOf(path) {
  const [start, end] = [path[0], path[path.length - 1]];
  const [du, dv] = [0, 1].map((i) => (FAR * (end[i] - start[i])) / (distance(start, end) || 1));
  return [
    [start[0] - du, start[1] - dv],
    ...path,
    [end[0] + du, end[1] + dv],
    [end[0] + du - dv, end[1] + dv + du],
    [start[0] - du - dv, start[1] - dv + du],
  ];
}

/**
 * Points along a path, at most `step` apart.
 * @param {number[][]} path
 * @param {number} step
 */
export const pointsAlong = (path, step) =>
  path.slice(1).flatMap((to, at) => {
    const from = path[at];
    const length = Math.ceil(distance(from, to) / step);
    return Array.from({ length }, (_, n) => from.map((x, i) => x + ((to[i] - x) * n) / length));
  });

/**
 * The corners that get a handle. Those in between follow their neighbours.
 * @param {number[][]} polygon
 * @param {number} gap the least distance between handles
 */
export function handlesOf(polygon, gap) {
  const handles = [0];
  polygon.forEach((corner, at) => {
    if (distance(corner, polygon[handles[handles.length - 1]]) >= gap) handles.push(at);
  });
  return handles;
}

/**
 * `polygon`, with one handle moved to `point`.
 * @param {number[][]} polygon
 * @param {number[]} handles
 * @param {number} handle a place in `handles`
 * @param {number[]} point
 */
export function dragged(polygon, handles, handle, point) {
  const { length } = polygon;
  const held = handles[handle];
  // Keyed by position: a bridge between loops repeats its ends, and the copies must move together.
  const weights = new Map([[String(polygon[held]), 1]]);
  for (const way of [-1, 1]) {
    const neighbour = handles[(handle + way + handles.length) % handles.length];
    const steps = (way * (neighbour - held) + length) % length || length;
    for (let step = 1; step < steps; step++) {
      const key = String(polygon[(held + way * step + length) % length]);
      weights.set(key, Math.max(weights.get(key) ?? 0, 1 - step / steps));
    }
  }
  return polygon.map((corner) => {
    const weight = weights.get(String(corner));
    return weight
      ? rounded(corner.map((at, i) => at + weight * (point[i] - polygon[held][i])))
      : corner;
  });
}
