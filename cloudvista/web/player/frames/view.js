/** Views: (u, v) = zoom * (sum_i alpha_i * x_i * (cos theta_i, sin theta_i) - center). */

import { areNumbers } from "../../numbers.js";

/**
 * @typedef {object} View
 * @property {number[]} alpha
 * @property {number[]} theta in radians
 * @property {number} zoom
 * @property {number[]} center
 */

/** @typedef {"vista" | "kandogan"} Model */

export const MIN_ZOOM = 1e-4;
export const MAX_ZOOM = 1e4; // as in model/zoom.py
export const MAX_RESOLUTION = 2048;

/** @param {Model} model */
export const lowestAlpha = (model) => (model === "vista" ? -1 : 0);

/**
 * Copy only the view's fields.
 * @param {View} source
 * @returns {View}
 */
export const viewOf = ({ alpha, theta, zoom, center }) => ({ alpha, theta, zoom, center });

/**
 * Where a row of normalized values lands, before centring and zooming.
 * @param {View} view
 * @param {ArrayLike<number>} values
 */
export function projectRow({ alpha, theta }, values) {
  const image = [0, 0];
  alpha.forEach((weight, column) => {
    image[0] += weight * values[column] * Math.cos(theta[column]);
    image[1] += weight * values[column] * Math.sin(theta[column]);
  });
  return image;
}

/**
 * Where a row of normalized values lands on the display.
 * @param {View} view
 * @param {ArrayLike<number>} values
 */
export const placeOf = (view, values) =>
  projectRow(view, values).map((place, at) => view.zoom * (place - view.center[at]));

/**
 * The view that gives the same picture in another model. A vista value is 2 * kandogan's - 1.
 * @param {View} view
 * @param {Model} from
 * @param {Model} to
 * @returns {View}
 */
export function inModel(view, from, to) {
  if (from === to) return view;
  const { alpha, theta, zoom, center } = view;
  const shift = projectRow(view, Array(alpha.length).fill(1));
  if (to === "vista") {
    return { alpha, theta, zoom: zoom / 2, center: center.map((at, i) => 2 * at - shift[i]) };
  }
  return {
    alpha: alpha.map(Math.abs),
    theta: theta.map((angle, column) => (alpha[column] < 0 ? angle + Math.PI : angle)),
    zoom: 2 * zoom,
    center: center.map((at, i) => (at + shift[i]) / 2),
  };
}

/**
 * Whether something from a file, a link or the browser's storage is a usable view.
 * @param {any} given
 * @param {number} columns
 * @param {Model} model
 * @returns {given is View}
 */
export function isView(given, columns, model) {
  return (
    areNumbers(given?.alpha, columns) &&
    areNumbers(given.theta, columns) &&
    areNumbers(given.center, 2) &&
    Number.isFinite(given.zoom) &&
    given.zoom > 0 &&
    given.alpha.every((/** @type {number} */ weight) => weight >= lowestAlpha(model) && weight <= 1)
  );
}
