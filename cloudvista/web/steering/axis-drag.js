/** Dragging one axis of the star: by its tip for alpha and theta, or by its name for theta. */

import { lowestAlpha } from "../player/frames/view.js";
/** @import { PlayerStore } from "../player/state.js" */
import { toDisplay } from "../player/plot/coordinates.js";
import { AXIS_LENGTH } from "../player/plot/star-axes.js";
import { currentView } from "../player/state.js";
import { setAxis } from "./actions.js";

const TIP_PIXELS = 6; // this near, a tip wins over a name that lies under it
const MOUSE_PIXELS = 11;
const FINGER_PIXELS = 20;
const SNAP_PIXELS = 8; // this near to the axis's line, a drag changes alpha only

/**
 * @param {PlayerStore} store
 * @param {HTMLElement} plot
 * @param {PointerEvent} event
 * @returns {((point: number[], straight: boolean) => void) | null} what a move does, if an axis
 *   is under the pointer
 */
export function startAxisDrag(store, plot, event) {
  const view = currentView(store.state);
  if (!view || !store.state.axes) return null;
  const pixel = 2 / plot.clientWidth;
  const start = toDisplay(plot, event);
  /** @type {(element: Element | null) => number} */
  const columnOf = (element) => Number(element?.getAttribute("data-column"));

  // Tips overlap, so the nearest is taken and not the one that is drawn on top.
  const [nearest] = [...plot.querySelectorAll(".axis")]
    .map(columnOf)
    .map((column) => {
      const length = AXIS_LENGTH * view.alpha[column];
      const du = length * Math.cos(view.theta[column]) - start[0];
      const dv = length * Math.sin(view.theta[column]) - start[1];
      return { column, du, dv, pixels: Math.hypot(du, dv) / pixel };
    })
    .sort((a, b) => a.pixels - b.pixels);
  const near = nearest?.pixels <= (event.pointerType === "touch" ? FINGER_PIXELS : MOUSE_PIXELS);
  const onTip = nearest?.pixels <= TIP_PIXELS;
  const name = !onTip && event.target instanceof SVGTextElement ? event.target : null;
  if (!name && !near) return null;

  const column = name ? columnOf(name.parentElement) : nearest.column;
  const theta = view.theta[column];
  store.set({ axis: column, playing: false });
  if (name) {
    const offset = theta - Math.atan2(start[1], start[0]);
    return ([u, v]) => setAxis(store, column, { theta: Math.atan2(v, u) + offset });
  }
  return (point, straight) => {
    const [u, v] = [point[0] + nearest.du, point[1] + nearest.dv];
    const along = u * Math.cos(theta) + v * Math.sin(theta);
    const across = v * Math.cos(theta) - u * Math.sin(theta);
    const mayBeNegative = lowestAlpha(store.state.model) < 0;
    const snaps = Math.abs(across) < SNAP_PIXELS * pixel && (along >= 0 || mayBeNegative);
    if (straight || snaps) return setAxis(store, column, { alpha: along / AXIS_LENGTH, theta });
    const sign = view.alpha[column] < 0 ? -1 : 1;
    const alpha = (sign * Math.hypot(u, v)) / AXIS_LENGTH;
    setAxis(store, column, { alpha, theta: Math.atan2(sign * v, sign * u) });
  };
}
