/** The Clusters tab, and all that works behind it. */

/** @import { PageStore } from "../explorer/state.js" */
/** @import { Layer } from "../player/plot.js" */
import { segmented } from "../controls.js";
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
import { createDrillMeter } from "./trail.js";
import { endVisitsOnLeaving } from "./visits.js";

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

  const panes = {
    regions: createRegionsPane(store),
    labels: createLabelsPane(store),
    color: createColorPane(store),
  };
  store.watch(["pane"], ({ pane }) => {
    for (const [name, element] of Object.entries(panes)) element.hidden = name !== pane;
  });
  const content = el(
    "div",
    { class: "pane clusters" },
    segmented(store, "pane", "Part", { regions: "Regions", labels: "Labels", color: "Compare" }),
    createDrillMeter(store),
    ...Object.values(panes),
  );
  return { id: TAB, title: "Clusters", content };
}
