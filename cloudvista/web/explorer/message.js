/** The service's sentences. It marks the name of an option with backticks. */

import { el } from "../dom.js";

/** @param {string} text */
export function message(text) {
  return text
    .split(/`(\w+)`/)
    .map((part, at) => (at % 2 ? el("em", {}, part.replaceAll("_", " ")) : part));
}

/**
 * @param {string} step
 * @param {number} fraction
 */
export function progressBar(step, fraction) {
  const caption = el(
    "span",
    {},
    `${step}… `,
    el("span", { class: "count" }, `${Math.round(100 * fraction)}%`),
  );
  return el(
    "div",
    { class: "progress" },
    caption,
    el("progress", { value: fraction, "aria-label": step }),
  );
}
