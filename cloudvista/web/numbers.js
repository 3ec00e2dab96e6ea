/** Numbers, and numbers as text. */

const WHOLE = new Intl.NumberFormat("en");
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {number} value */
export const whole = (value) => WHOLE.format(value);

/** @param {number} value */
export const compact = (value) => COMPACT.format(value);

/**
 * @param {number} count
 * @param {string} noun
 */
export const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} value a measurement of any size */
export function formatValue(value) {
  const size = Math.abs(value);
  return size >= 1e4 && size < 1e13
    ? whole(Math.round(value))
    : String(Number(value.toPrecision(4)));
}

/** @param {number} fraction */
export function percent(fraction) {
  if (fraction < 1e-4) return fraction ? "<0.01%" : "0%";
  return `${(100 * fraction).toFixed(fraction < 0.01 ? 2 : 1)}%`;
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

/**
 * @param {unknown} list
 * @param {number} length
 */
export const areNumbers = (list, length) =>
  Array.isArray(list) && list.length === length && list.every(Number.isFinite);

/**
 * @param {unknown} given
 * @param {number} low
 * @param {number} high
 * @returns {number | undefined} `given`, if it is a number in that range
 */
export const ifInRange = (given, low, high) =>
  typeof given === "number" && given >= low && given <= high ? given : undefined;
