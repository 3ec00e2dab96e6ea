/** Deciding what is on the plot: a frame of the tour, or a hand-made view of sample or all rows. */

/** @import { Reel } from "./buffer.js" */
/** @import { PlayerStore } from "../state.js" */
/** @import { Grid, Legend } from "./stream.js" */
/** @import { View } from "./view.js" */
import { showSample } from "./sample.js";

/**
 * @typedef {object} Shown
 * @property {View} view
 * @property {Grid} grid
 * @property {Legend} legend
 * @property {number} entries of a typical frame like it, so that dots keep their size in a tour
 * @property {boolean} exact whether the service counted all rows for it
 * @property {{batch: string | null, index: number} | null} source null if projected here
 * @property {Shown | null} [beneath] the frame that the sample stands in for, if it is at hand
 */

/**
 * A frame that is neither the tour's nor a hand-made view's. Its `claim` says which rows it counts,
 * and steering goes on from its `departure`.
 * @typedef {Shown & {claim: string, departure: View | null}} Exhibit
 */

/**
 * The counts of all rows under the view on show, if they are at hand.
 * @param {Shown | null} shown
 */
export const exactFrame = (shown) => [shown, shown?.beneath].find((one) => one?.exact) ?? null;

/**
 * Keep `shown` current. It stays as it is while what should replace it is on its way, so that
 * exact frames take over from a preview without a jump.
 * @param {PlayerStore} store
 */
export function keepShown(store) {
  /** @type {Reel | null} */
  let awaited = null;

  function update() {
    const { reel, index, steered, counted, sample, classing, resolution, exhibit } = store.state;
    if (exhibit) return store.set({ shown: exhibit });
    let shown = steered ? (counted?.view === steered ? counted : null) : reel?.at(index);
    awaited = steered || shown ? null : reel;
    const view = steered ?? shown?.view;
    if (sample && view && (classing || !shown)) {
      const cells = shown?.grid.resolution ?? resolution;
      shown = { ...showSample(sample, view, cells, classing ?? sample), beneath: shown };
    }
    if (shown || !(steered || reel)) store.set({ shown: shown ?? null });
  }

  store.watch(
    ["reel", "index", "steered", "counted", "sample", "classing", "resolution", "exhibit"],
    update,
  );
  store.watch(["arrivals"], ({ index }) => awaited?.frames.has(index) && update());
}
