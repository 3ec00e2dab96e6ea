/** The icons, as filled paths on a grid of 16 × 16, and the button that shows one. */

import { icon, plainButton } from "./dom.js";

export const ICONS = {
  play: "M4 2l10 6-10 6z",
  pause: "M3.5 2h3v12h-3zM9.5 2h3v12h-3z",
  back: "M3 3h2v10H3zM13 3v10L6 8z",
  forward: "M11 3h2v10h-2zM3 3v10l7-5z",
  cross: "M4 3l4 4 4-4 1 1-4 4 4 4-1 1-4-4-4 4-1-1 4-4-4-4z",
  up: "M8 4l6 6-1.2 1.2L8 6.4l-4.8 4.8L2 10z",
  plus: "M7.2 2h1.6v5.2H14v1.6H8.8V14H7.2V8.8H2V7.2h5.2z",
  minus: "M2 7.2h12v1.6H2z",
  fit: "M1 1h5v1.6H2.6V6H1zM15 1v5h-1.6V2.6H10V1zM15 15h-5v-1.6h3.4V10H15zM1 15v-5h1.6v3.4H6V15zM6 6h4v4H6z",
  bookmark: "M3 1h10v14l-5-3.6L3 15zM4.6 2.6v9.3L8 9.4l3.4 2.5V2.6z",
  download: "M7.2 1h1.6v7.4l2.6-2.6 1.1 1.1L8 11.4 3.5 6.9l1.1-1.1 2.6 2.6zM2 13h12v1.6H2z",
  steer:
    "M8 0l2.6 3H8.7v4.3H13V5.4L16 8l-3 2.6V8.7H8.7V13h1.9L8 16l-2.6-3h1.9V8.7H3v1.9L0 8l3-2.6v1.9h4.3V3H5.4z",
  lasso:
    "M8.5 1C12.4 1 15.5 3.1 15.5 6S12.4 11 8.5 11c-1 0-2-.1-2.8-.4.7 2-.2 4-2.9 4.9l-.5-1.4c2.3-.8 2.4-2.3 1.5-4.3C2.4 8.9 1.5 7.5 1.5 6c0-2.9 3.1-5 7-5zm0 1.5C5.3 2.5 3 4.2 3 6s2.3 3.5 5.5 3.5S14 7.8 14 6s-2.3-3.5-5.5-3.5z",
  polygon: "M7 .5l8.5 4.3-2.3 10.4-10.7-1L.5 6zM7.2 2.3L2.2 6.6l1.5 6.2 8.3.8 1.8-8z",
  undo: "M6 1.5v3h3.5a5 5 0 010 10H5v-1.6h4.5a3.4 3.4 0 000-6.8H6v3L1 5.3z",
  redo: "M10 1.5v3H6.5a5 5 0 000 10H11v-1.6H6.5a3.4 3.4 0 010-6.8H10v3l5-3.8z",
  theme: "M8 1a7 7 0 010 14A7 7 0 018 1zM8 2.5a5.5 5.5 0 000 11z",
};

/**
 * @param {string} name for the tooltip and for screen readers
 * @param {string} path
 * @param {() => void} [click]
 */
export function iconButton(name, path, click) {
  return plainButton(icon(path), click, { class: "quiet", "aria-label": name, title: name });
}
