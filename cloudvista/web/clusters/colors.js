/** The clusters' colours, which are those of render/maps.py. */

/** @import { State } from "../explorer/state.js" */
import { colorsOf, OUTLIER } from "../player/plot/painter.js";

const RAMP_STRIDE = 97; // coprime with the ramp's length, so that every colour is reached

/**
 * The colours of clusters 1, 2, …. A frame's palette has only one per class, so it is padded.
 * @param {State} state
 */
export function clusterColors({ sample, shown, theme }) {
  const palette = sample?.palette ?? shown?.legend.palette;
  if (!palette) return [OUTLIER];
  const { classes, density } = colorsOf(palette, theme);
  const extra = density.map((_, at) => density[(at * RAMP_STRIDE) % density.length]);
  return sample ? classes : [...classes, ...extra];
}

/**
 * @param {State} state
 * @param {number} cluster
 */
export function colorOf(state, cluster) {
  const colors = clusterColors(state);
  return `rgb(${cluster ? colors[(cluster - 1) % colors.length] : OUTLIER})`;
}
