/** The Bands tab. */

import { describeLabeling } from "../clusters/labelings/labelings.js";
import { clusterSwatch } from "../clusters/widgets.js";
import { checkbox } from "../controls.js";
import { el, field, fill, p, refill, span } from "../dom.js";
/** @import { PageStore } from "../explorer/state.js" */
/** @import { Control } from "../explorer/summaries/jobs.js" */
/** @import { Bands } from "./state.js" */
import { getJson } from "../explorer/service/api.js";
import {
  createJobStatus,
  createSlider,
  createSummaryPane,
  range,
} from "../explorer/summaries/controls.js";
import { syncSummary, watchResult } from "../explorer/summaries/jobs.js";
import { percent } from "../numbers.js";
import { createAxisPicker } from "./axis-picker.js";
import { clutterOf } from "./clutter.js";

import { adjust, labelingsOf, MAX_BANDS, METHODS, settingsOf, TAB, titleOf } from "./state.js";

const MEASURES = /** @type {const} */ ([
  ["width", "Width", "A band's middle half, as a share of the column's range. Lower is clearer"],
  [
    "overlap",
    "Overlap",
    "About how many values lie in another band's middle half. Lower is clearer",
  ],
  ["staying", "Staying", "The rows that keep their band from one axis to the next"],
]);
const KEY =
  "A band shows its median, its middle half and, fainter, 5% to 95%. Drag a name to move its axis.";

/** @param {PageStore} store */
export function createBandsTab(store) {
  const { main, baseline } = syncBands(store);
  const content = createSummaryPane(
    store,
    "Bands",
    createJobStatus(store, "banding", main, p("hint", KEY)),
    createFit(store),
    createComparison(store, baseline),
    createAxisPicker(store),
    createBandList(store),
  );
  store.watch(["datasetId"], () => store.set({ hoveredBand: null, pinnedBand: null }));
  return { id: TAB, title: "Bands", content };
}

/** @param {PageStore} store */
function createFit(store) {
  const source = el("select");
  source.addEventListener("change", () => adjust(store, { labeling: source.value || null }));
  const count = createSlider("Bands", (components) => adjust(store, { components }));
  const reach = createSlider("Window", (window) => adjust(store, { window }));
  store.watch(["labelings", "datasetId"], (state) => {
    const own = labelingsOf(state).map((one) => {
      const { title, time } = describeLabeling(one);
      return el("option", { value: one.id }, `${title} · ${time}`);
    });
    const none = !own.length && el("option", { disabled: true }, "Clusters: label the rows first");
    fill(source, el("option", { value: "" }, "Locality-aware bands"), ...own, none);
  });
  store.watch(["bandSettings", "labelings", "datasetId", "datasets", "comparing"], (state) => {
    const { axes, components, window, labeling } = settingsOf(state);
    source.value = labeling ?? "";
    count.show(range(1, MAX_BANDS), components);
    reach.show(range(1, axes.length), window, (size) =>
      size === axes.length ? "all axes" : axisCount(size),
    );
    count.element.hidden = labeling !== null && !state.comparing;
    reach.element.hidden = labeling !== null;
  });
  return el("section", {}, field("Show", source), count.element, reach.element);
}

/**
 * @param {PageStore} store
 * @param {Control} control
 */
function createComparison(store, control) {
  const table = el("table", { class: "clutter" });
  const status = createJobStatus(store, "baseline", control, el("span"));
  store.watch(["banding", "baseline"], ({ banding, baseline }) => {
    status.hidden = !(baseline.busy || baseline.error);
    const summaries = [banding, baseline].flatMap(({ result }) => (result ? [result.summary] : []));
    table.hidden = !summaries.length;
    table.classList.toggle(
      "stale",
      [banding, baseline].some(({ busy, error }) => busy || error),
    );
    const heads = MEASURES.map(([, name, title]) => el("th", { scope: "col", title }, name));
    fill(table, el("tr", {}, el("td"), ...heads), ...summaries.map(rowOf));
  });
  const check = checkbox(store, "comparing", "Compare with k-means");
  return el("section", {}, check, table, status);
}

/** @param {number} count */
const axisCount = (count) => (count === 1 ? "1 axis" : `${count} axes`);

/** @param {Bands} summary */
function rowOf(summary) {
  const clutter = clutterOf(summary);
  const cells = MEASURES.map(([key]) =>
    el("td", {}, `${key === "overlap" ? "≈ " : ""}${percent(clutter[key])}`),
  );
  return el("tr", {}, el("th", { scope: "row" }, METHODS[summary.method]), ...cells);
}

/** @param {PageStore} store */
function createBandList(store) {
  const list = el("ul", { class: "cluster-list band-list", "aria-label": "Bands on show" });
  /** @param {number | null} hoveredBand */
  const point = (hoveredBand) => store.set({ hoveredBand });
  function rebuild() {
    const { state } = store;
    const summary = state.banding.result?.summary;
    const items = summary?.bands.map((band) => {
      const pinned = band.band === state.pinnedBand;
      const head = el(
        "button",
        {
          type: "button",
          class: "head",
          "data-key": band.band,
          "aria-pressed": String(pinned),
          click: () => store.set({ pinnedBand: pinned ? null : band.band }),
          pointerenter: () => point(band.band),
          pointerleave: () => point(null),
          focus: () => point(band.band),
          blur: () => point(null),
        },
        clusterSwatch(state, band.band),
        span("name", titleOf(summary, band)),
        span("share", percent(band.weight)),
      );
      return el("li", {}, head);
    });
    refill(list, items ?? []);
  }
  watchResult(store, "banding", rebuild);
  store.watch(["sample", "theme", "pinnedBand"], rebuild);
  return list;
}

/** @param {PageStore} store */
function syncBands(store) {
  const main = syncSummary(store, {
    kind: "bands",
    key: "banding",
    tab: TAB,
    keys: ["bandSettings", "labelings"],
    wanted(state) {
      const { axes, components, window, labeling } = settingsOf(state);
      return labeling ? { axes, labeling } : { axes, components, window };
    },
    complete: async ({ labeling, ...rest }, signal) =>
      labeling ? { ...rest, map: await getJson(`labelings/${labeling}/map`, signal) } : rest,
  });
  const baseline = syncSummary(store, {
    kind: "bands",
    key: "baseline",
    tab: TAB,
    keys: ["bandSettings", "comparing"],
    wanted(state) {
      const { axes, components } = settingsOf(state);
      return state.comparing ? { axes, components, method: "kmeans" } : null;
    },
  });
  return { main, baseline };
}
