/** The clusters' colours, which are those of render/maps.py. */

/** @import { State } from "../explorer/state.js" */
import { colorsOf, OUTLIER } from "../player/plot/painter.js";

const RAMP_STRIDE = 97; // far round the ramp, and no divisor of its length

/**
 * Those of clusters 1, 2, …. A frame brings only as many as it has classes, but the sample all.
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
