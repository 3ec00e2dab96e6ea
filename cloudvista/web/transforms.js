/** Columns' transforms, as schemas/transforms.py defines them. */

/**
 * @typedef {object} Transform
 * @property {"none" | "log" | "sqrt" | "asinh" | "rank" | "clip"} kind
 * @property {number} scale
 * @property {number} center
 * @property {number[]} knots
 * @property {number[]} levels
 */

/** @typedef {Record<string, Transform>} Transforms */

/** @type {Record<string, ((size: number) => number)[]>} each curve, and its inverse */
const CURVES = {
  log: [Math.log1p, Math.expm1],
  sqrt: [Math.sqrt, (size) => size * size],
  asinh: [Math.asinh, Math.sinh],
};

/**
 * @param {Transforms | undefined} transforms
 * @param {string} column which may be any text, such as "constructor"
 */
export const transformOf = (transforms, column) =>
  transforms && Object.hasOwn(transforms, column) ? transforms[column] : undefined;

/**
 * The value in a column's own units that is normalized to `point`, where the bounds are -1 and 1.
 * @param {number} point
 * @param {number} lower
 * @param {number} upper
 * @param {Transform} [transform]
 * @returns {number}
 */
export function denormalized(point, lower, upper, transform) {
  if (!transform || transform.kind === "none") return lower + ((point + 1) / 2) * (upper - lower);
  const { kind, scale, center, knots, levels } = transform;
  if (!(kind in CURVES)) {
    const [low, high] = [lower, upper].map((value) => interpolate(value, knots, levels));
    return interpolate(denormalized(point, low, high), levels, knots);
  }
  const [curve, inverse] = CURVES[kind];
  const [low, high] = [lower, upper].map((value) => signed(curve, (value - center) / scale));
  return center + scale * signed(inverse, denormalized(point, low, high));
}

/**
 * The curve as a dataset's `transform` option takes it.
 * @param {Transform} transform
 */
export function spelled({ kind = "none", scale = 1, center = 0, knots }) {
  if (kind === "clip") return [kind, ...knots].join(":");
  return kind in CURVES ? [kind, scale, center].join(":") : kind;
}

/** @type {(curve: (size: number) => number, value: number) => number} */
const signed = (curve, value) => Math.sign(value) * curve(Math.abs(value));

/** @type {(value: number, from: number[], to: number[]) => number} */
function interpolate(value, from, to) {
  const right = from.findIndex((knot) => knot > value);
  if (right <= 0) return right ? to[to.length - 1] : to[0];
  const share = (value - from[right - 1]) / (from[right] - from[right - 1]);
  return to[right - 1] + share * (to[right] - to[right - 1]);
}
