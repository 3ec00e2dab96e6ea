/** The Clusters tab, and all that works behind it. */

/** @import { PageStore } from "../explorer/state.js" */
/** @import { Layer } from "../player/plot.js" */
import { el } from "../dom.js";
import { createColorPane } from "./color-pane.js";
import { dropColoringOnLeaving, listenForLandmarks } from "./colorings.js";
import { keepDrawings } from "./drawings.js";
import { fetchLabelings } from "./labelings.js";
import { createLabelsPane } from "./labels-pane.js";
import { closeObserverOnLeaving } from "./observer.js";
import { createOverlay } from "./overlay.js";
import { createRegionsPane } from "./regions-pane.js";
import { keepBasis } from "./scales.js";
import { keepSheet } from "./sheet.js";
import { TAB } from "./state.js";
import { listenForStrokes } from "./strokes.js";
import { bindEditorKeys } from "./tools.js";
import { endVisitsOnLeaving } from "./visits.js";
import { createDrillMeter } from "./widgets.js";

/**
 * @param {PageStore} store
 * @returns {Layer[]}
 */
export const clusterLayers = (store) => [
  (plot) => createOverlay(store, plot),
  (plot) => listenForStrokes(store, plot),
  (plot) => listenForLandmarks(store, plot),
];

/** @param {PageStore} store */
export function createClustersTab(store) {
  keepDrawings(store);
  keepBasis(store);
  keepSheet(store);
  endVisitsOnLeaving(store);
  closeObserverOnLeaving(store);
  dropColoringOnLeaving(store);
  fetchLabelings(store);
  bindEditorKeys(store);

  const panes = /** @type {const} */ ([
    ["regions", "Regions", createRegionsPane(store)],
    ["labels", "Labels", createLabelsPane(store)],
    ["color", "Compare", createColorPane(store)],
  ]);
  const buttons = panes.map(([pane, title, content]) => {
    const button = el("button", { type: "button", click: () => store.set({ pane }) }, title);
    store.watch(["pane"], (state) => {
      button.setAttribute("aria-pressed", String(state.pane === pane));
      content.hidden = state.pane !== pane;
    });
    return button;
  });
  const content = el(
    "div",
    { class: "pane clusters" },
    el("div", { class: "segmented", role: "group", "aria-label": "Part" }, ...buttons),
    createDrillMeter(store),
    ...panes.map(([, , pane]) => pane),
  );
  return { id: TAB, title: "Clusters", content };
}
