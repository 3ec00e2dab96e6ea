/** The bands' plots, which take the frame's place while their tab is open. */

/** @import { PageStore, State } from "../explorer/state.js" */
import { div, span } from "../dom.js";
import { watchResult } from "../explorer/summaries/jobs.js";
import { plural } from "../numbers.js";
import { createChart } from "./chart.js";
import { createHandles } from "./handles.js";
import { layoutOf } from "./layout.js";
import { TAB } from "./state.js";

/** @param {State} state */
const isShown = ({ tab, datasetId }) => tab === TAB && datasetId !== null;

/** @param {PageStore} store */
export function createBandsPlots(store) {
  const scroller = div("bands-plots");
  const handles = createHandles(store, scroller);
  const [main, baseline] = [createChart(store, "banding"), createChart(store, "baseline")];
  const content = div("content", handles.element, main.element, baseline.element);
  scroller.append(content);

  function arrange() {
    const { state } = store;
    scroller.hidden = !isShown(state);
    if (scroller.hidden) return;
    baseline.element.hidden = !state.comparing;
    scroller.classList.toggle("comparing", state.comparing);
    const layout = layoutOf(state, scroller.clientWidth);
    content.style.width = `${layout.width}px`;
    for (const part of [handles, main, baseline]) part.show(layout);
  }

  store.watch(
    ["tab", "datasetId", "sample", "bandSettings", "draggedAxis", "comparing", "theme"],
    arrange,
  );
  watchResult(store, "banding", arrange);
  watchResult(store, "baseline", arrange);
  // The tour is hidden, so playing it would fetch frames for nothing.
  store.watch(["tab", "playing"], (state) => {
    if (isShown(state) && state.playing) store.set({ playing: false });
  });
  new ResizeObserver(arrange).observe(scroller);
  return scroller;
}

/**
 * Stands in for the frame's badge.
 * @param {PageStore} store
 */
export function createBandsBadge(store) {
  const badge = span("other-badge");
  store.watch(["tab", "datasetId", "banding"], (state) => {
    const { result, busy } = state.banding;
    badge.hidden = !isShown(state) || !(result || busy);
    badge.classList.toggle("waiting", Boolean(busy));
    badge.textContent = busy
      ? `${result ? "Refitting" : "Fitting"}…`
      : `Bands of all ${plural(result?.summary.rows ?? 0, "row")}`;
  });
  return badge;
}
