/** The bands' plots, which take the frame's place while their tab is open. */

/** @import { PageStore, State } from "../explorer/state.js" */
import { el } from "../dom.js";
import { watchResult } from "../explorer/summaries/jobs.js";
import { counted } from "../numbers.js";
import { createChart } from "./chart.js";
import { createHandles } from "./handles.js";
import { layoutOf } from "./layout.js";
import { TAB } from "./state.js";

/** @param {State} state */
const isOnShow = ({ tab, datasetId }) => tab === TAB && datasetId !== null;

/** @param {PageStore} store */
export function createBandsStage(store) {
  const stage = el("div", { class: "bands-stage" });
  const handles = createHandles(store, stage);
  const [main, rival] = [createChart(store, "banding"), createChart(store, "rival")];
  const sheet = el("div", { class: "sheet" }, handles.element, main.element, rival.element);
  stage.append(sheet);

  function arrange() {
    const { state } = store;
    stage.hidden = !isOnShow(state);
    if (stage.hidden) return;
    rival.element.hidden = !state.comparing;
    stage.classList.toggle("comparing", state.comparing);
    const layout = layoutOf(state, stage.clientWidth);
    sheet.style.width = `${layout.width}px`;
    for (const part of [handles, main, rival]) part.show(layout);
  }

  store.watch(
    ["tab", "datasetId", "sample", "bandSettings", "draggedAxis", "comparing", "theme"],
    arrange,
  );
  watchResult(store, "banding", arrange);
  watchResult(store, "rival", arrange);
  // A tour that nobody sees would only cost frames.
  store.watch(["tab", "playing"], (state) => {
    if (isOnShow(state) && state.playing) store.set({ playing: false });
  });
  new ResizeObserver(arrange).observe(stage);
  return stage;
}

/**
 * Stands in for the frame's badge.
 * @param {PageStore} store
 */
export function createBandsBadge(store) {
  const badge = el("span", { class: "stage-badge" });
  store.watch(["tab", "datasetId", "banding"], (state) => {
    const { result, busy } = state.banding;
    badge.hidden = !isOnShow(state) || !(result || busy);
    badge.classList.toggle("waiting", Boolean(busy));
    badge.textContent = busy
      ? `${result ? "Refitting" : "Fitting"}…`
      : `Bands of all ${counted(result?.summary.rows ?? 0, "row")}`;
  });
  return badge;
}
