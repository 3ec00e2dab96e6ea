/** The pane that colours the rows by something other than the regions, to compare by eye. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { Method } from "./colorings.js" */
import { div, el, field, fill, optionsOf, p, select, span } from "../../dom.js";
import { attempt } from "../../explorer/service/resources.js";
import { actionButton } from "../../explorer/ui/widgets.js";
import { whole } from "../../numbers.js";
import { TAB } from "../state.js";
import { askedClusters, clusterSwatch, MAX_CLUSTERS } from "../widgets.js";
import { colorByColumn, colorSample, METHODS, uncolor } from "./colorings.js";

/** @param {PageStore} store */
export function createColorPane(store) {
  const absent = p("muted", "Colouring takes the table and its sample.");
  const parts = [createMethods(store), createColumnChoice(store), createKey(store)];
  const controls = div("pane", ...parts);
  store.watch(["sample"], ({ sample }) => {
    absent.hidden = sample !== null;
    controls.hidden = !sample;
  });
  return el("div", {}, absent, controls);
}

/** @param {PageStore} store */
function createMethods(store) {
  const method = select([["", "None"], ...Object.entries(METHODS)], "");
  const count = el("input", { type: "number", min: 1, max: MAX_CLUSTERS, value: 5 });
  const rows = el("input", { placeholder: "0, 17, 4200", inputmode: "numeric" });
  const countField = field("Clusters to fit", count);
  const marking = div(
    "stack",
    field("Landmark rows, counted from 0", rows),
    p("hint", "Each row takes the colour of the nearest, over all columns."),
    actionButton(store, "Pick them on the plot", pick),
  );

  function pick() {
    store.set({ tool: "landmark", playing: false, external: null });
  }
  function arrange() {
    countField.hidden = method.value !== "kmeans" && method.value !== "gmm";
    marking.hidden = method.value !== "landmarks";
    if (marking.hidden && store.state.tool === "landmark") store.set({ tool: "steer" });
  }
  async function apply() {
    if (!method.value) return uncolor(store);
    await colorSample(store, /** @type {Method} */ (method.value), {
      clusters: countField.hidden ? null : askedClusters(count),
      rows: marking.hidden ? [] : rowNumbers(rows.value),
    });
  }
  method.addEventListener("change", () => {
    arrange();
    if (!marking.hidden) pick();
  });
  for (const control of [method, count, rows]) {
    control.addEventListener("change", () => attempt(store, apply));
  }
  store.watch(["landmarks"], ({ landmarks }) => {
    rows.value = landmarks.map(({ row }) => row).join(", ");
  });
  store.watch(["sample"], () => {
    method.value = "";
    arrange();
  });
  store.watch(["tool", "tab", "pane"], ({ tool, tab, pane }) => {
    marking.lastElementChild?.setAttribute("aria-pressed", String(tool === "landmark"));
    if (tool === "landmark" && (tab !== TAB || pane !== "color")) store.set({ tool: "steer" });
  });
  const row = div("row", field("Algorithm", method), countField);
  return el("section", {}, el("h2", {}, "Colour the sample"), row, marking);
}

/** @param {string} text */
function rowNumbers(text) {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  const wrong = words.find((word) => !/^\d{1,15}$/.test(word));
  if (wrong) throw new Error(`“${wrong}” is not a row's number. Give whole numbers from 0.`);
  return words.map(Number);
}

/** @param {PageStore} store */
function createColumnChoice(store) {
  const choice = el("select");
  function list() {
    const profile = store.state.scaling?.profile;
    const names = new Set([profile?.label ?? [], profile?.label_candidates ?? []].flat());
    fill(choice, el("option", { value: "" }, "None"), ...optionsOf([...names]));
    choice.value = profile?.label ?? "";
    choice.disabled = !names.size;
  }
  choice.addEventListener("change", () =>
    attempt(store, () => colorByColumn(store, choice.value || null).finally(list)),
  );
  store.watch(["scaling"], list);
  return el("section", {}, el("h2", {}, "Colour all rows"), field("By the column", choice));
}

/** @param {PageStore} store */
function createKey(store) {
  const key = el("section", { class: "key" });
  store.watch(["coloring", "sample", "theme", "pane"], (state) => {
    const coloring = state.pane === "color" ? (state.coloring ?? state.sample) : null;
    key.hidden = !coloring?.classes;
    const items = (coloring?.classes ?? []).map((name, code) =>
      el(
        "li",
        { class: "head" },
        clusterSwatch(state, code + 1),
        span("name", name),
        span("count", whole(coloring?.class_rows?.[code] ?? 0)),
      ),
    );
    const list = el("ul", { class: "cluster-list" }, ...items);
    fill(key, el("h2", { class: "as-typed" }, coloring?.label), list);
  });
  return key;
}
