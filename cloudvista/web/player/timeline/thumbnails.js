/** Thumbnails of frames. */

/** @import { ShownFrame } from "../frames/shown.js" */
/** @import { Appearance } from "../state.js" */
import { el } from "../../dom.js";
import { Painter } from "../plot/painter.js";

export const THUMBNAIL_PIXELS = 128;
const MAX_THUMBNAILS = 12;

/**
 * The frames of a tour that get a thumbnail: every `stride`-th from `start`.
 * @param {number} length
 */
export function thumbnailFrames(length) {
  const stride = Math.ceil(length / MAX_THUMBNAILS);
  return { start: Math.floor((((length - 1) % stride) + 1) / 2), stride };
}

/**
 * At this size nearly every cell is occupied, so sparse cells are faded.
 * @param {ShownFrame} shown
 * @param {Appearance} appearance
 */
export function createThumbnail(shown, { color, hidden, theme }) {
  const canvas = el("canvas");
  const palette = { ...shown.legend.palette, class_floor: shown.legend.palette.class_floor ** 3 };
  const faded = { ...shown, legend: { ...shown.legend, palette } };
  new Painter(canvas).paint(faded, { color, hidden, theme, shading: "log" }, THUMBNAIL_PIXELS);
  return canvas;
}
