/** The player, for the explorer and for notebooks alike. It draws, and never fetches. */

/** @import { Layer } from "./plot/plot.js" */
/** @import { PlayerStore } from "./state.js" */
/** @import { Tab } from "./tabs.js" */
import { div, el } from "../dom.js";
import { syncShown } from "./frames/shown.js";
import { createLegend } from "./legend.js";
import { createPlot } from "./plot/plot.js";
import { createStarAxes } from "./plot/star-axes.js";
import { createTooltip } from "./plot/tooltip.js";
import { createStatus } from "./status.js";
import { createTabs } from "./tabs.js";
import { startClock } from "./timeline/clock.js";
import { createTimeline } from "./timeline/timeline.js";

/**
 * @param {PlayerStore} store
 * @param {object} additions
 * @param {Layer[]} [additions.layers] over the frame and the star
 * @param {Tab[]} [additions.tabs] after the legend
 * @param {HTMLElement[]} [additions.actions] buttons above the plot
 * @param {HTMLElement[]} [additions.headings] before the badge
 * @param {HTMLElement[]} [additions.otherPlots] that a tab shows instead
 */
export function createPlayer(
  store,
  { layers = [], tabs = [], actions = [], headings = [], otherPlots = [] },
) {
  syncShown(store);
  const plot = createPlot(store, [
    (under) => createStarAxes(store, under),
    ...layers,
    (under) => createTooltip(store, under),
  ]);
  const player = el(
    "section",
    { class: "player", "aria-label": "Player" },
    el("header", {}, createStatus(store, headings)),
    div("actions", ...actions),
    div("plot-area", plot),
    ...otherPlots,
    createTimeline(store),
    createTabs(store, [{ id: "legend", title: "Legend", content: createLegend(store) }, ...tabs]),
  );

  store.watch(["shown"], ({ shown }) => {
    player.hidden = !shown;
  });
  store.watch(["buffer", "framesReceived"], ({ buffer }) => {
    player.dataset.loaded = String(buffer?.frames.size ?? 0);
  });
  startClock(store);
  return player;
}
