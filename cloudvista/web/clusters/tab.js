/** The Clusters tab, and all that works behind it. */

/** @import { PageStore } from "../explorer/state.js" */
/** @import { Layer } from "../player/plot/plot.js" */
import { segmented } from "../controls.js";
import { div } from "../dom.js";
import { dropColoringOnLeaving, listenForLandmarks } from "./coloring/colorings.js";
import { createColorPane } from "./coloring/pane.js";
import { createDrillProgress } from "./drill-down/breadcrumb.js";
import { syncDrawings } from "./editor/drawings.js";
import { listenForStrokes } from "./editor/input.js";
import { createRegionsPane } from "./editor/pane.js";
import { bindEditorKeys } from "./editor/tools.js";
import { fetchLabelings } from "./labelings/labelings.js";
import { closeObserverOnLeaving } from "./labelings/observer.js";
import { createLabelsPane } from "./labelings/pane.js";
import { preloadScaling } from "./maps/normalization.js";
import { abortCountOnLeaving } from "./overlay/map-view.js";
import { createOverlay } from "./overlay/overlay.js";
import { syncShownMap } from "./overlay/shown-map.js";
import { TAB } from "./state.js";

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
  syncDrawings(store);
  preloadScaling(store);
  syncShownMap(store);
  abortCountOnLeaving(store);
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
  const content = div(
    "pane clusters",
    segmented(store, "pane", "Part", { regions: "Regions", labels: "Labels", color: "Compare" }),
    createDrillProgress(store),
    ...Object.values(panes),
  );
  return { id: TAB, title: "Clusters", content };
}
