/** The Groups tab. */

/** @import { PageStore } from "../explorer/state.js" */
/** @import { Grouping } from "./state.js" */
import { createDrillProgress } from "../clusters/drill-down/breadcrumb.js";
import { checkbox } from "../controls.js";
import { div, el, fill, p, plainButton, span } from "../dom.js";
import { currentDataset } from "../explorer/state.js";
import {
  createJobStatus,
  createSlider,
  createSummaryPane,
  range,
} from "../explorer/summaries/controls.js";
import { syncSummary } from "../explorer/summaries/jobs.js";
import { percent, plural } from "../numbers.js";
import { steer } from "../steering/actions.js";
import { densityColor, pcaView } from "./glyphs.js";
import { createGroupList } from "./list.js";
import { createRescale } from "./rescale.js";
import { adjust, groupingOf, MAX_COMPONENTS, MAX_LINKS, TAB, watchGrouping } from "./state.js";

const STRENGTHS = range(0, 20).map((step) => step / 20);
const FIRST_CELL_SIZES = [1, 0.5, 0.25, 0.125, 0.1, 0.05]; // until a result brings its own

/** @param {PageStore} store */
export function createGroupsTab(store) {
  const control = syncSummary(store, {
    kind: "groupings",
    key: "grouping",
    tab: TAB,
    keys: ["groupSettings"],
    wanted: ({ groupSettings }) => groupSettings,
  });
  const hidden = p("hint", "A map's own frame has no glyphs. Press PCA view.");
  const content = createSummaryPane(
    store,
    "Groups",
    el(
      "section",
      {},
      createJobStatus(store, "grouping", control, createHeadline(store)),
      hidden,
      createKey(),
    ),
    createGranularity(store),
    el("section", {}, createLinks(store), createRescale(store)),
    createDrillProgress(store),
    createGroupList(store),
  );
  store.watch(["external"], ({ external }) => {
    hidden.hidden = !external;
  });
  // A drawing tool left over from the clusters would keep the pointer from the glyphs.
  store.watch(["tab"], ({ tab }) => tab === TAB && store.set({ tool: "steer" }));
  return { id: TAB, title: "Groups", content };
}

/** @param {PageStore} store */
function createHeadline(store) {
  function click() {
    const { sample, model } = store.state;
    const grouping = groupingOf(store.state);
    if (grouping && sample) steer(store, pcaView(grouping, sample, model));
  }
  const text = el("p", { role: "status" });
  const title = "Show the first two of the components that the groups were found in";
  const button = plainButton("PCA view", click, { title });
  watchGrouping(store, (grouping) => fill(text, ...(grouping ? headlineOf(grouping) : [])));
  store.watch(["sample"], ({ sample }) => {
    button.disabled = !sample;
  });
  return div("working", text, button);
}

/** @param {Grouping} grouping */
function headlineOf({ groups, rows }) {
  const outliers = groups.filter(({ outlier }) => outlier).length;
  const found = `${plural(groups.length - outliers, "group")}, ${plural(outliers, "outlier")}`;
  return [el("strong", {}, found), el("br"), span("hint", ` in all ${plural(rows, "row")}`)];
}

function createKey() {
  const ramp = span("ramp");
  ramp.style.background = `linear-gradient(to right, ${densityColor(0)}, ${densityColor(1)})`;
  /** @param {string} style */
  const dot = (style) => span(`dot ${style}`);
  return div(
    "glyph-key hint",
    el("span", {}, dot(""), dot("large"), "spread"),
    el("span", {}, "thin", ramp, "dense"),
    el("span", {}, dot("hollow"), "outlier"),
  );
}

/** @param {PageStore} store */
function createGranularity(store) {
  const size = createSlider("Cell size", (cell_size) => adjust(store, { cell_size }));
  const depth = createSlider("Components", (components) => adjust(store, { components }));
  const click = () => adjust(store, { cell_size: undefined, components: undefined });
  const automatic = plainButton("Automatic", click, { class: "link" });
  store.watch(["grouping", "groupSettings", "datasetId"], (state) => {
    const [grouping, settings] = [groupingOf(state), state.groupSettings];
    const { cell_size = grouping?.cell_size, components = grouping?.components } = settings;
    const known = grouping || state.grouping.error;
    const sizes = new Set([...(grouping?.cell_sizes ?? FIRST_CELL_SIZES), cell_size ?? 1]);
    size.show(known ? [...sizes].sort((a, b) => b - a) : [], cell_size ?? 1);
    const most = Math.min(currentDataset(state)?.columns?.length ?? 0, MAX_COMPONENTS);
    depth.show(known ? range(1, most) : [], components ?? 2, (count) =>
      count === grouping?.components
        ? `${count}, with ${percent(grouping.explained)} of the variance`
        : String(count),
    );
    automatic.hidden = !(settings.cell_size || settings.components);
  });
  const header = el("header", {}, el("h2", {}, "Granularity"), automatic);
  return el("section", {}, header, size.element, depth.element);
}

/** @param {PageStore} store */
function createLinks(store) {
  const count = createSlider("Nearest links", (links) => store.set({ links }), true);
  const least = createSlider(
    "Least strength",
    (leastStrength) => store.set({ leastStrength }),
    true,
  );
  store.watch(["links", "leastStrength"], (state) => {
    count.show(range(0, MAX_LINKS), state.links);
    least.show(STRENGTHS, state.leastStrength, (strength) => strength.toFixed(2));
  });
  return el(
    "section",
    {},
    el("header", {}, el("h2", {}, "Links"), checkbox(store, "allLinks", "Show for all groups")),
    div("row pair", count.element, least.element),
  );
}
