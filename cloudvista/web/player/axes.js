/** The star: one axis per column, pointing along theta and as long as alpha. */

/** @import { PlayerStore } from "./state.js" */
import { fill, svg } from "../dom.js";

const REACH = 88; // of an axis whose alpha is 1, where the display's edge is 100
const MOST_NAMED = 20;
const MOST_DRAWN = 100;
const LONGEST_NAME = 18;

/** @param {PlayerStore} store */
export function createAxes(store) {
  const star = svg("svg", { class: "axes", viewBox: "-100 -100 200 200", "aria-hidden": "true" });
  /** @type {{column: number, line: SVGLineElement, tip: SVGCircleElement}[]} */
  let drawn = [];

  store.watch(["opening"], ({ opening, frames }) => {
    drawn = [];
    if (!opening) return fill(star);
    const { columns } = opening;
    const parts = columns.flatMap((name, column) => {
      if (column % Math.ceil(columns.length / MOST_DRAWN)) return [];
      const angle = frames[0].theta[column];
      const line = svg("line");
      const tip = svg("circle", { r: 0.7 });
      drawn.push({ column, line, tip });
      const named = column % Math.ceil(columns.length / MOST_NAMED) === 0;
      const spoke = svg("line", {
        class: "spoke",
        x2: REACH * Math.cos(angle),
        y2: -REACH * Math.sin(angle),
      });
      return [
        svg("g", { class: "axis" }, named && spoke, line, tip, named && caption(name, angle)),
      ];
    });
    fill(star, svg("circle", { class: "rim", r: REACH }), ...parts);
  });

  store.watch(["opening", "index", "axes"], ({ frames, index, axes }) => {
    star.classList.toggle("off", !axes);
    if (!axes || !frames[index]) return;
    const { alpha, theta } = frames[index];
    for (const { column, line, tip } of drawn) {
      const x = (REACH * alpha[column] * Math.cos(theta[column])).toFixed(2);
      const y = (-REACH * alpha[column] * Math.sin(theta[column])).toFixed(2);
      line.setAttribute("x2", x);
      line.setAttribute("y2", y);
      tip.setAttribute("cx", x);
      tip.setAttribute("cy", y);
      line.classList.toggle("negative", alpha[column] < 0);
    }
  });
  return star;
}

/**
 * A column's name, where its axis meets the rim. It stays still, so that it can be read.
 * @param {string} name
 * @param {number} angle
 */
function caption(name, angle) {
  const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
  const [across, up] = [Math.cos(angle), Math.sin(angle)];
  const halfWidth = 0.85 * text.length;
  const x = (REACH + 2) * across + (Math.abs(across) > 0.2 ? Math.sign(across) * halfWidth : 0);
  const limit = 99 - halfWidth;
  return svg("text", { x: Math.max(-limit, Math.min(limit, x)), y: -(REACH + 4) * up }, text);
}
