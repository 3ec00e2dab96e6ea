/** Choosing the frame on the plot: the tour's, a hand-made view's or an external one. */

/** @import { BatchBuffer } from "./buffer.js" */
/** @import { PlayerStore } from "../state.js" */
/** @import { Grid, Legend } from "./stream.js" */
/** @import { View } from "./view.js" */
import { showSample } from "./sample.js";

/**
 * @typedef {object} ShownFrame
 * @property {View} view
 * @property {Grid} grid
 * @property {Legend} legend
 * @property {number} entries of the batch's first frame, so that dots keep their size
 * @property {boolean} exact whether the service counted all rows for it
 * @property {{batch: string | null, index: number} | null} source null if projected here
 * @property {ShownFrame | null} [underlying] the loaded frame that the sample is replacing
 */

/**
 * A frame from a map or a snapshot. Its `badge` says which rows it counts,
 * and steering starts from its `startView`.
 * @typedef {ShownFrame & {badge: string, startView: View | null}} ExternalFrame
 */

/**
 * The counts of all rows under the view on show, if they are loaded.
 * @param {ShownFrame | null} shown
 */
export const exactFrame = (shown) => [shown, shown?.underlying].find((one) => one?.exact) ?? null;

/**
 * Keep `state.shown` current. The old frame stays until the new one is loaded, so that
 * exact frames take over from a preview without a jump.
 * @param {PlayerStore} store
 */
export function syncShown(store) {
  /** @type {BatchBuffer | null} */
  let awaited = null;

  function update() {
    const { buffer, index, steered, steeredExact, sample, coloring, resolution, external } =
      store.state;
    if (external) return store.set({ shown: external });
    const exact = steeredExact?.view === steered ? steeredExact : null;
    let shown = steered ? exact : buffer?.at(index);
    awaited = steered || shown ? null : buffer;
    const view = steered ?? shown?.view;
    if (sample && view && (coloring || !shown)) {
      const cells = shown?.grid.resolution ?? resolution;
      shown = { ...showSample(sample, view, cells, coloring ?? sample), underlying: shown };
    }
    if (shown || !(steered || buffer)) store.set({ shown: shown ?? null });
  }

  store.watch(
    ["buffer", "index", "steered", "steeredExact", "sample", "coloring", "resolution", "external"],
    update,
  );
  store.watch(["framesReceived"], ({ index }) => awaited?.frames.has(index) && update());
}
