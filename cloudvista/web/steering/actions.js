/** The ways to change a view by hand. Each pauses the tour, and does nothing without a sample. */

/** @import { PlayerStore } from "../player/state.js" */
/** @import { Sample } from "../player/frames/sample.js" */
/** @import { View } from "../player/frames/view.js" */
import { clamp } from "../numbers.js";
import { fitted } from "../player/frames/sample.js";
import { lowestAlpha, MAX_ZOOM, MIN_ZOOM, projectRow } from "../player/frames/view.js";
import { currentView } from "../player/state.js";

export const ZOOM_STEP = 1.25;

/**
 * @param {PlayerStore} store
 * @param {View} view
 */
export const steer = (store, view) => store.set({ steered: view, playing: false, external: null });

/**
 * @param {PlayerStore} store
 * @param {number} column
 * @param {{alpha?: number, theta?: number}} axis
 */
export function setAxis(store, column, axis) {
  change(store, (view, { mean }) => {
    const alpha = clamp(axis.alpha ?? view.alpha[column], lowestAlpha(store.state.model), 1);
    const theta = axis.theta ?? view.theta[column];
    const next = {
      ...view,
      alpha: view.alpha.with(column, alpha),
      theta: view.theta.with(column, theta),
    };
    // Keep the mean row in place, or skewed data would slide off the plot.
    const [before, after] = [projectRow(view, mean), projectRow(next, mean)];
    return { ...next, center: view.center.map((at, i) => at + after[i] - before[i]) };
  });
}

/**
 * Magnify by `factor`, and carry what is at one point of the display to another.
 * @param {PlayerStore} store
 * @param {{factor?: number, from?: number[], to?: number[]}} move
 */
export function panAndZoom(store, { factor = 1, from = [0, 0], to = from }) {
  change(store, (view) => {
    const zoom = clamp(view.zoom * factor, MIN_ZOOM, MAX_ZOOM);
    const center = view.center.map((at, i) => at + from[i] / view.zoom - to[i] / zoom);
    return { ...view, zoom, center };
  });
}

/** @param {PlayerStore} store */
export const fit = (store) => change(store, (view, sample) => fitted(sample, view));

/**
 * Every axis at full length, evenly spaced as in model/views.py.
 * @param {PlayerStore} store
 */
export function spreadEvenly(store) {
  change(store, (view, sample) => {
    const { length } = view.alpha;
    const turn = length === 2 ? Math.PI / 2 : (2 * Math.PI) / length;
    const theta = view.theta.map((_, column) => column * turn);
    return fitted(sample, { ...view, alpha: Array(length).fill(1), theta });
  });
}

/**
 * @param {PlayerStore} store
 * @param {(view: View, sample: Sample) => View} edit
 */
function change(store, edit) {
  const view = currentView(store.state);
  const { sample } = store.state;
  if (view && sample) steer(store, edit(view, sample));
}
