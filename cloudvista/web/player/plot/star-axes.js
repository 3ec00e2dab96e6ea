/** The star: one axis per column, pointing along theta and as long as alpha. */

/** @import { PlayerState, PlayerStore } from "../state.js" */
import { fill, shortened, svg } from "../../dom.js";
import { clamp } from "../../numbers.js";

/** The length on the display of an axis whose alpha is 1. */
export const REACH = 0.88;

const RIM = 100 * REACH;
const MOST_NAMED = 24;
const MOST_DRAWN = 100;
const CROWD = 24;
const LONGEST_NAME = 18;
const NAME_PIXELS = 11;
const LETTER_WIDTH = 0.6;

/**
 * @param {PlayerStore} store
 * @param {HTMLElement} plot
 */
export function createStar(store, plot) {
  const star = svg("svg", { class: "axes", viewBox: "-100 -100 200 200", "aria-hidden": "true" });
  /** @type {ReturnType<typeof createAxis>[]} */
  let drawn = [];
  /** @type {unknown[]} */
  let builtFor = [];
  let namedFor = "";
  let fontSize = 3;
  let room = 99; // how far names may reach to either side

  /** @param {PlayerState} state */
  function draw({ shown, axes, axis, ranking }) {
    star.classList.toggle("off", !axes);
    if (!axes || !shown) return;
    const { columns } = shown.legend;
    const basis = [columns, ranking, columns.length > MOST_DRAWN && axis];
    if (basis.some((part, at) => part !== builtFor[at])) {
      drawn = chooseColumns(columns.length, ranking, axis).map((at) => createAxis(at, columns[at]));
      fill(star, svg("circle", { class: "rim", r: RIM }), ...drawn.map(({ group }) => group));
      star.classList.toggle("crowded", drawn.length > CROWD);
      builtFor = basis;
      namedFor = "";
    }
    const { alpha, theta } = shown.view;
    for (const { column, group, line, tip } of drawn) {
      const [x, y] = along(theta[column], RIM * alpha[column]);
      assign(line, { x2: x, y2: y });
      assign(tip, { cx: x, cy: y });
      group.classList.toggle("negative", alpha[column] < 0);
      group.classList.toggle("chosen", column === axis);
    }
    // Text is slow to lay out, and most tours never turn an axis.
    const naming = [fontSize, room, axis, drawn.map(({ column }) => theta[column])].join();
    if (naming !== namedFor) placeNames(drawn, theta, axis, { fontSize, room });
    namedFor = naming;
  }

  store.watch(["shown", "axes", "axis", "ranking"], draw);
  const sizes = new ResizeObserver(() => {
    const stage = plot.parentElement;
    if (!stage || !plot.clientWidth) return;
    room = (100 * stage.clientWidth) / plot.clientWidth - 1;
    const pixel = 200 / plot.clientWidth;
    fontSize = NAME_PIXELS * pixel;
    star.style.setProperty("--pixel", `${pixel}px`);
    star.style.fontSize = `${fontSize}px`;
    draw(store.state);
  });
  sizes.observe(plot);
  // The stage, whose margins the names may use, is around the plot only once the player is built.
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
  const stride = Math.ceil(columns / MOST_DRAWN);
  const some =
    ranking && columns > MOST_NAMED
      ? ranking.slice(0, MOST_DRAWN).map(({ column }) => column)
      : Array.from({ length: Math.ceil(columns / stride) }, (_, at) => at * stride);
  return chosen === null || some.includes(chosen) ? some : [...some, chosen];
}

/**
 * @param {number} column
 * @param {string} name
 */
function createAxis(column, name) {
  const text = shortened(name, LONGEST_NAME);
  const spoke = svg("line", { class: "spoke" });
  const line = svg("line", { class: "arm" });
  const tip = svg("circle", { class: "tip", r: 1 });
  const caption = svg("text", {}, text);
  const title = svg("title", {}, name);
  const group = svg(
    "g",
    { class: "axis", "data-column": column },
    title,
    spoke,
    line,
    caption,
    tip,
  );
  return { column, letters: text.length, group, spoke, line, tip, caption };
}

/**
 * Put each name where its axis meets the rim, unless an earlier one is in the way.
 * @param {ReturnType<typeof createAxis>[]} drawn
 * @param {number[]} theta
 * @param {number | null} chosen
 * @param {{fontSize: number, room: number}} sizes
 */
function placeNames(drawn, theta, chosen, { fontSize, room }) {
  /** @type {{x: number, y: number, half: number}[]} */
  const taken = [];
  const inTurn = drawn.toSorted(
    (a, b) => Number(b.column === chosen) - Number(a.column === chosen),
  );
  for (const { column, letters, group, spoke, caption } of inTurn) {
    const [across, down] = along(theta[column], 1);
    const half = (LETTER_WIDTH * fontSize * letters) / 2;
    const x = clamp((RIM + 3) * across + half * clamp(3 * across, -1, 1), half - room, room - half);
    const y = (RIM + 2 + fontSize * 0.7) * down;
    const clear = taken.every(
      (other) =>
        Math.abs(other.x - x) > other.half + half + 1 || Math.abs(other.y - y) > 1.2 * fontSize,
    );
    const named = clear && taken.length < MOST_NAMED;
    if (named) taken.push({ x, y, half });
    group.classList.toggle("named", named);
    assign(spoke, { x2: RIM * across, y2: RIM * down });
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
