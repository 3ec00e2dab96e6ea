/** Deciding what is on the plot: a frame of the tour, or a hand-made view of sample or all rows. */

/** @import { Reel } from "./reel.js" */
/** @import { PlayerStore } from "./state.js" */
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
 */

/**
 * Keep `shown` current. It stays as it is while what should replace it is on its way, so that
 * exact frames take over from a preview without a jump.
 * @param {PlayerStore} store
 */
export function keepShown(store) {
  /** @type {Reel | null} */
  let awaited = null;

  function update() {
    const { reel, index, steered, counted, sample, classing, resolution } = store.state;
    let shown = steered ? (counted?.view === steered ? counted : null) : reel?.at(index);
    awaited = steered || shown ? null : reel;
    const view = steered ?? shown?.view;
    if (sample && view && (classing || !shown)) {
      shown = showSample(sample, view, resolution, classing ?? sample);
    }
    if (shown || !(steered || reel)) store.set({ shown: shown ?? null });
  }

  store.watch(["reel", "index", "steered", "counted", "sample", "classing", "resolution"], update);
  store.watch(["arrivals"], ({ index }) => awaited?.frames.has(index) && update());
}
