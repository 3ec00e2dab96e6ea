/** Steering without the pointer on the plot: the zoom buttons, and the keys. */

/** @import { PlayerStore } from "../player/state.js" */
import { ICONS, iconButton } from "../icons.js";
import { currentView } from "../player/state.js";
import { bindKeys } from "../shortcuts.js";
import { fit, panAndZoom, setAxis, ZOOM_STEP } from "./actions.js";

const PAN_STEP = 0.1;
const ALPHA_STEP = 0.05;
const THETA_STEP = Math.PI / 36;

/** @param {PlayerStore} store */
export function createZoomButtons(store) {
  const buttons = [
    iconButton("Zoom out", ICONS.minus, () => panAndZoom(store, { factor: 1 / ZOOM_STEP })),
    iconButton("Zoom in", ICONS.plus, () => panAndZoom(store, { factor: ZOOM_STEP })),
    iconButton("Fit to the rows", ICONS.fit, () => fit(store)),
  ];
  store.watch(["sample"], ({ sample }) => {
    for (const button of buttons) button.disabled = !sample;
  });
  return buttons;
}

/** @param {PlayerStore} store */
export function bindSteeringKeys(store) {
  /** @type {(du: number, dv: number) => () => void} */
  const pan = (du, dv) => () => panAndZoom(store, { from: [du, dv], to: [0, 0] });
  /** @type {(factor: number) => () => void} */
  const zoom = (factor) => () => panAndZoom(store, { factor });

  /** @param {number} step */
  const choose = (step) => () => {
    const { sample, axis } = store.state;
    const length = sample?.columns.length;
    if (length) store.set({ axis: ((axis ?? (step > 0 ? -1 : 0)) + step + length) % length });
  };

  /** @type {(part: "alpha" | "theta", step: number) => () => void} */
  const nudge = (part, step) => () => {
    const view = currentView(store.state);
    if (!view || !store.state.sample) return;
    const axis = store.state.axis ?? 0;
    store.set({ axis });
    setAxis(store, axis, { [part]: view[part][axis] + step });
  };

  bindKeys({
    "+": zoom(ZOOM_STEP),
    "=": zoom(ZOOM_STEP),
    "-": zoom(1 / ZOOM_STEP),
    f: () => fit(store),
    "Shift+ArrowLeft": pan(-PAN_STEP, 0),
    "Shift+ArrowRight": pan(PAN_STEP, 0),
    "Shift+ArrowUp": pan(0, PAN_STEP),
    "Shift+ArrowDown": pan(0, -PAN_STEP),
    "[": choose(-1),
    "]": choose(1),
    w: nudge("alpha", ALPHA_STEP),
    s: nudge("alpha", -ALPHA_STEP),
    a: nudge("theta", THETA_STEP),
    d: nudge("theta", -THETA_STEP),
  });
}
