/** Steering with pointers: drag an axis or the plot, pinch, turn the wheel, double-click. */

/** @import { PlayerStore } from "../player/state.js" */
import { distance, toDisplay } from "../player/plot/coordinates.js";
import { fit, panAndZoom } from "./actions.js";
import { startAxisDrag } from "./axis-drag.js";

const CLICK_PIXELS = 3; // less movement than this is a click
const WHEEL_RATE = 0.0015;
const PINCH_RATE = 0.01; // a trackpad reports a pinch as a small turn of the wheel with Ctrl
const LINE_PIXELS = 30;

/**
 * @param {PlayerStore} store
 * @param {HTMLElement} plot
 * @returns {undefined}
 */
export function listenForGestures(store, plot) {
  /** @type {Map<number, number[]>} where each pointer that is down was last */
  const pointers = new Map();
  /** @type {ReturnType<typeof startAxisDrag>} */
  let dragAxis = null;
  const steering = () => store.state.tool === "steer" && store.state.sample !== null;

  plot.addEventListener("pointerdown", (event) => {
    if (!steering() || event.button !== 0) return;
    plot.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, toDisplay(plot, event));
    dragAxis = pointers.size === 1 ? startAxisDrag(store, plot, event) : null;
  });

  plot.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    const point = toDisplay(plot, event);
    const pixels = (distance(point, last) * plot.clientWidth) / 2;
    if (!store.state.dragging && pixels < CLICK_PIXELS) return;
    store.set({ dragging: true });
    const before = centroidAndSpread([...pointers.values()]);
    pointers.set(event.pointerId, point);
    if (dragAxis) return dragAxis(point, event.shiftKey);
    const after = centroidAndSpread([...pointers.values()]);
    const factor = before.size && after.size ? after.size / before.size : 1;
    panAndZoom(store, { factor, from: before.middle, to: after.middle });
  });

  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    plot.addEventListener(type, ({ pointerId }) => {
      if (pointers.delete(pointerId) && !pointers.size) store.set({ dragging: false });
    });
  }

  plot.addEventListener(
    "wheel",
    (event) => {
      if (!steering() || !event.deltaY) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? LINE_PIXELS : 1);
      const rate = event.ctrlKey && Math.abs(pixels) < 50 ? PINCH_RATE : WHEEL_RATE;
      panAndZoom(store, { factor: Math.exp(-rate * pixels), from: toDisplay(plot, event) });
    },
    { passive: false },
  );
  plot.addEventListener("dblclick", () => steering() && fit(store));
}

/** @param {number[][]} points */
function centroidAndSpread(points) {
  const middle = [0, 1].map((i) => points.reduce((sum, at) => sum + at[i], 0) / points.length);
  return { middle, size: points.reduce((sum, at) => sum + distance(at, middle), 0) };
}
