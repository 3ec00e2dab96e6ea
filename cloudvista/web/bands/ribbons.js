/** Drawing bands between axes. */

/** @import { Layout } from "./layout.js" */
/** @import { Band, Bands } from "./state.js" */
import { svg } from "../dom.js";
import { clamp } from "../numbers.js";
import { denormalized, transformOf } from "../transforms.js";
import { LEVEL } from "./state.js";

const PADDING = 20; // above and below the axes, for their bounds
const OVERSHOOT = 0.012; // values beyond an axis are drawn just off its end
const STUB = 5; // half the width of a band that has rows on one axis but not on its neighbours
const MAX_DIGITS = 6;

/**
 * @typedef {object} Scene
 * @property {Bands} summary
 * @property {Layout} layout its axes may differ from the summary's, while a refit is on its way
 * @property {number} height
 * @property {(band: number) => string} color
 */

/** @param {Scene} scene */
export function drawBands(scene) {
  const { summary, color } = scene;
  const bands = summary.bands.toSorted((a, b) => b.weight - a.weight);
  /** @type {(style: string, path: (band: Band) => string) => SVGElement[]} */
  const layer = (style, path) =>
    bands.map((band) =>
      svg("path", { class: style, color: color(band.band), "data-band": band.band, d: path(band) }),
    );
  return [
    ...layer("tails", (band) => ribbon(scene, band, LEVEL.low, LEVEL.high)),
    ...layer("half", (band) => ribbon(scene, band, LEVEL.lower, LEVEL.upper)),
    ...layer("median", (band) => line(scene, band, LEVEL.median)),
    ...layer("hit-area", (band) => line(scene, band, LEVEL.median)),
    ...drawAxes(scene),
  ];
}

/**
 * One band's extremes, and its median on each axis in the column's own units.
 * @param {Scene} scene
 * @param {Band} band
 */
export function drawDetail(scene, band) {
  const d = line(scene, band, LEVEL.min) + line(scene, band, LEVEL.max);
  const medians = runsOf(scene, band).flatMap((run) =>
    run.flatMap(({ x, range, axis, values }) => {
      const y = heightOf(scene, range, values[LEVEL.median]);
      const text = valueText(scene, axis, values[LEVEL.median]);
      return [svg("circle", { cx: x, cy: y, r: 3 }), svg("text", { x, y: y - 9 }, text)];
    }),
  );
  return svg("g", { color: scene.color(band.band) }, svg("path", { d }), ...medians);
}

/** @param {Scene} scene */
function drawAxes(scene) {
  const [top, bottom] = [PADDING, scene.height - PADDING];
  return scene.layout.axes.flatMap(({ name, x, range }) => {
    const axis = scene.summary.axes.indexOf(name);
    const rule = svg("line", { class: "rule", x1: x, x2: x, y1: top, y2: bottom });
    if (axis < 0) return [rule];
    return [
      rule,
      svg("text", { x, y: top - 7 }, valueText(scene, axis, range[1])),
      svg("text", { x, y: bottom + 14 }, valueText(scene, axis, range[0])),
    ];
  });
}

/**
 * @param {Scene} scene
 * @param {number} axis
 * @param {number} value normalized
 */
function valueText({ summary: { axes, lower, upper, transforms } }, axis, value) {
  const extent = upper[axis] - lower[axis];
  const raw = denormalized(value, lower[axis], upper[axis], transformOf(transforms, axes[axis]));
  const size = Math.abs(raw);
  // Years, say, need more digits than their size suggests before they differ.
  const digits = clamp(2 + Math.ceil(Math.log10(size / extent || 1)), 3, MAX_DIGITS);
  if (size >= 1e15 || (size > 0 && size < 1e-3)) return raw.toExponential(digits - 2);
  const notation = size < 1e4 ? "standard" : "compact";
  return raw.toLocaleString("en", {
    notation,
    maximumSignificantDigits: digits,
    useGrouping: false,
  });
}

/**
 * @param {Scene} scene
 * @param {number[]} range of the axis
 * @param {number} value normalized
 */
const heightOf = ({ height }, [low, high], value) =>
  PADDING +
  clamp((high - value) / (high - low), -OVERSHOOT, 1 + OVERSHOOT) * (height - 2 * PADDING);

/**
 * The stretches of neighbouring axes on which a band has rows.
 * @param {Scene} scene
 * @param {Band} band
 */
function runsOf({ summary, layout }, band) {
  /** @type {{x: number, range: number[], axis: number, values: number[]}[][]} */
  const runs = [[]];
  for (const { name, x, range } of layout.axes) {
    const axis = summary.axes.indexOf(name);
    const values = band.quantiles[axis];
    if (values) runs[runs.length - 1].push({ x, range, axis, values });
    else runs.push([]);
  }
  return runs.filter((run) => run.length);
}

/**
 * @param {Scene} scene
 * @param {Band} band
 * @param {number} level
 */
function tracesOf(scene, band, level) {
  return runsOf(scene, band).map((run) => {
    const points = run.map(({ x, range, values }) => [x, heightOf(scene, range, values[level])]);
    if (points.length > 1) return points;
    const [[x, y]] = points;
    return [-STUB, STUB].map((offset) => [x + offset, y]);
  });
}

/**
 * @param {Scene} scene
 * @param {Band} band
 * @param {number} level
 */
const line = (scene, band, level) =>
  tracesOf(scene, band, level)
    .map((trace) => `M${curve(trace)}`)
    .join("");

/**
 * @param {Scene} scene
 * @param {Band} band
 * @param {number} low
 * @param {number} high
 */
function ribbon(scene, band, low, high) {
  const below = tracesOf(scene, band, low);
  return tracesOf(scene, band, high)
    .map((trace, at) => `M${curve(trace)}L${curve(below[at].toReversed())}Z`)
    .join("");
}

/**
 * Horizontal at each axis, so that a band keeps its width there and can be followed across.
 * @param {number[][]} points
 */
const curve = (points) =>
  points
    .map(([x, y], at) => {
      if (!at) return `${x} ${y}`;
      const [fromX, fromY] = points[at - 1];
      const third = (x - fromX) / 3;
      return `C${fromX + third} ${fromY} ${x - third} ${y} ${x} ${y}`;
    })
    .join("");
