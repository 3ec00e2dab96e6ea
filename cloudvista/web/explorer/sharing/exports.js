/** Saving what is on show as files. */

/** @import { State } from "../state.js" */
import { el } from "../../dom.js";
import { clamp } from "../../numbers.js";
import { inModel } from "../../player/frames/view.js";
import { Painter } from "../../player/plot/painter.js";
import { currentView } from "../../player/state.js";
import { send } from "../service/api.js";
import { currentBatch, currentDataset, tourResolution } from "../state.js";
import { viewsFile } from "../views/bookmarks.js";

const MIN_PICTURE_PIXELS = 1024;
const MAX_ANIMATION_CELLS = 2 ** 26; // as in render/images.py
const MAX_ANIMATION_FPS = 50;
const URL_LIFE_MS = 60_000;

/**
 * The frame as it is coloured now, with a whole number of pixels to each cell.
 * @param {State} state
 */
export async function savePicture(state) {
  const { shown, steered, external } = state;
  if (!shown) return;
  const cells = el("canvas");
  new Painter(cells).paint(shown, state);
  const side = cells.width * Math.ceil(MIN_PICTURE_PIXELS / cells.width);
  const picture = new OffscreenCanvas(side, side);
  const context = picture.getContext("2d");
  if (!context) throw new Error("The browser could not draw the picture.");
  context.imageSmoothingEnabled = false;
  context.drawImage(cells, 0, 0, side, side);
  const what = steered || external || !shown.source ? "view" : `frame-${shown.source.index}`;
  save(state, `${what}${shown.exact ? "" : "-sample"}.png`, await picture.convertToBlob());
}

/**
 * The tour, or as much of it from the playhead on as one animation takes.
 * @param {State} state
 * @param {"gif" | "webp"} kind
 * @returns {Promise<string>} what was saved, in words
 */
export async function saveAnimation(state, kind) {
  const { buffer, index, shading, theme, fps, shown } = state;
  if (!buffer) throw new Error("There is no tour to animate.");
  const frames = Math.min(
    buffer.length,
    Math.floor(MAX_ANIMATION_CELLS / tourResolution(state) ** 2),
  );
  const start = clamp(index, 0, buffer.length - frames);
  const query = new URLSearchParams({
    start: String(start),
    stop: String(start + frames),
    fps: String(Math.min(fps, MAX_ANIMATION_FPS)),
    color: shown?.legend.classes ? state.color : "density",
    shading,
    theme,
  });
  const response = await send(`batches/${buffer.batch}/frames.${kind}?${query}`);
  save(state, `tour.${kind}`, await response.blob());
  return `Saved frames ${buffer.offset + start} to ${buffer.offset + start + frames - 1}.`;
}

/** @param {State} state */
export function saveView(state) {
  const { shown, model, sample } = state;
  const view = currentView(state);
  if (!shown || !view) return;
  const { columns } = sample ?? shown.legend;
  save(state, "view.json", viewsFile(columns, [inModel(view, model, "vista")]));
}

/** @param {State} state */
export function saveBookmarks(state) {
  const views = state.bookmarks.map(({ view }) => view);
  save(state, "bookmarks.json", viewsFile(currentDataset(state)?.columns ?? [], views));
}

/**
 * @param {State} state
 * @param {string} ending of the file's name, which begins with the table's
 * @param {Blob} content
 */
export function save(state, ending, content) {
  const table = (currentDataset(state) ?? currentBatch(state))?.name ?? "cloudvista";
  const href = URL.createObjectURL(content);
  el("a", { href, download: `${table.replace(/\.[^.]*$/, "")}-${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFE_MS);
}
