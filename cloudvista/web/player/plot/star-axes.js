/** The star: one axis per column, pointing along theta and as long as alpha. */

/** @import { PlayerState, PlayerStore } from "../state.js" */
import { fill, shortened, svg } from "../../dom.js";
import { clamp } from "../../numbers.js";

/** The length on the display of an axis whose alpha is 1. */
export const AXIS_LENGTH = 0.88;

const RADIUS = 100 * AXIS_LENGTH;
const MAX_NAMED = 24;
const MAX_DRAWN = 100;
const MAX_UNCROWDED = 24;
const MAX_NAME_LENGTH = 18;
const NAME_PIXELS = 11;
const LETTER_WIDTH = 0.6;

/**
 * @param {PlayerStore} store
 * @param {HTMLElement} plot
 */
export function createStarAxes(store, plot) {
  const star = svg("svg", { class: "axes", viewBox: "-100 -100 200 200", "aria-hidden": "true" });
  /** @type {ReturnType<typeof createAxis>[]} */
  let drawn = [];
  /** @type {unknown[]} */
  let builtFor = [];
  let namedFor = "";
  let fontSize = 3;
  let labelExtent = 99; // how far names may reach to either side

  /** @param {PlayerState} state */
  function draw({ shown, axes, axis, ranking }) {
    star.classList.toggle("off", !axes);
    if (!axes || !shown) return;
    const { columns } = shown.legend;
    const inputs = [columns, ranking, columns.length > MAX_DRAWN && axis];
    if (inputs.some((part, at) => part !== builtFor[at])) {
      drawn = chooseColumns(columns.length, ranking, axis).map((at) => createAxis(at, columns[at]));
      fill(star, svg("circle", { class: "rim", r: RADIUS }), ...drawn.map(({ group }) => group));
      star.classList.toggle("crowded", drawn.length > MAX_UNCROWDED);
      builtFor = inputs;
      namedFor = "";
    }
    const { alpha, theta } = shown.view;
    for (const { column, group, line, tip } of drawn) {
      const [x, y] = along(theta[column], RADIUS * alpha[column]);
      assign(line, { x2: x, y2: y });
      assign(tip, { cx: x, cy: y });
      group.classList.toggle("negative", alpha[column] < 0);
      group.classList.toggle("chosen", column === axis);
    }
    // Text is slow to lay out, and most tours never turn an axis.
    const naming = [fontSize, labelExtent, axis, drawn.map(({ column }) => theta[column])].join();
    if (naming !== namedFor) placeNames(drawn, theta, axis, { fontSize, labelExtent });
    namedFor = naming;
  }

  store.watch(["shown", "axes", "axis", "ranking"], draw);
  const sizes = new ResizeObserver(() => {
    const area = plot.parentElement;
    if (!area || !plot.clientWidth) return;
    labelExtent = (100 * area.clientWidth) / plot.clientWidth - 1;
    const pixel = 200 / plot.clientWidth;
    fontSize = NAME_PIXELS * pixel;
    star.style.setProperty("--pixel", `${pixel}px`);
    star.style.fontSize = `${fontSize}px`;
    draw(store.state);
  });
  sizes.observe(plot);
  // Names may use the parent's margins, but the plot has no parent until the player is built.
  queueMicrotask(() => plot.parentElement && sizes.observe(plot.parentElement));
  return star;
}

/**
 * The columns to draw, in the order in which they get room for their names.
 * @param {number} columns
 * @param {PlayerState["ranking"]} ranking
 * @param {number | null} chosen
 */
function chooseColumns(columns, ranking, chosen) {
  const stride = Math.ceil(columns / MAX_DRAWN);
  const some =
    ranking && columns > MAX_NAMED
      ? ranking.slice(0, MAX_DRAWN).map(({ column }) => column)
      : Array.from({ length: Math.ceil(columns / stride) }, (_, at) => at * stride);
  return chosen === null || some.includes(chosen) ? some : [...some, chosen];
}

/**
 * @param {number} column
 * @param {string} name
 */
function createAxis(column, name) {
  const text = shortened(name, MAX_NAME_LENGTH);
  const guide = svg("line", { class: "guide" });
  const line = svg("line", { class: "arm" });
  const tip = svg("circle", { class: "tip", r: 1 });
  const caption = svg("text", {}, text);
  const title = svg("title", {}, name);
  const group = svg(
    "g",
    { class: "axis", "data-column": column },
    title,
    guide,
    line,
    caption,
    tip,
  );
  return { column, letters: text.length, group, guide, line, tip, caption };
}

/**
 * Put each name where its axis meets the rim, unless an earlier one is in the way.
 * @param {ReturnType<typeof createAxis>[]} drawn
 * @param {number[]} theta
 * @param {number | null} chosen
 * @param {{fontSize: number, labelExtent: number}} sizes
 */
function placeNames(drawn, theta, chosen, { fontSize, labelExtent }) {
  /** @type {{x: number, y: number, half: number}[]} */
  const taken = [];
  const byPriority = drawn.toSorted(
    (a, b) => Number(b.column === chosen) - Number(a.column === chosen),
  );
  for (const { column, letters, group, guide, caption } of byPriority) {
    const [across, down] = along(theta[column], 1);
    const half = (LETTER_WIDTH * fontSize * letters) / 2;
    const x = clamp(
      (RADIUS + 3) * across + half * clamp(3 * across, -1, 1),
      half - labelExtent,
      labelExtent - half,
    );
    const y = (RADIUS + 2 + fontSize * 0.7) * down;
    const clear = taken.every(
      (other) =>
        Math.abs(other.x - x) > other.half + half + 1 || Math.abs(other.y - y) > 1.2 * fontSize,
    );
    const named = clear && taken.length < MAX_NAMED;
    if (named) taken.push({ x, y, half });
    group.classList.toggle("named", named);
    assign(guide, { x2: RADIUS * across, y2: RADIUS * down });
    assign(caption, { x, y });
  }
}

/**
 * @param {number} angle
 * @param {number} length
 */
const along = (angle, length) => [length * Math.cos(angle), -length * Math.sin(angle)];

/**
 * @param {SVGElement} element
 * @param {Record<string, number>} attributes
 */
function assign(element, attributes) {
  for (const name in attributes) element.setAttribute(name, attributes[name].toFixed(2));
}
