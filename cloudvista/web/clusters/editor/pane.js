/** The pane in which regions are drawn, found, saved and applied. */

/** @import { PageStore, State } from "../../explorer/state.js" */
/** @import { Drawing, Mode } from "../state.js" */
import { checkbox, fileChooser } from "../../controls.js";
import { div, el, fill, p, span } from "../../dom.js";
import { attempt } from "../../explorer/service/resources.js";
import { currentDataset } from "../../explorer/state.js";
import { actionButton } from "../../explorer/ui/widgets.js";
import { ICONS, iconButton } from "../../icons.js";
import { plural } from "../../numbers.js";
import { joinToParent } from "../drill-down/navigation.js";
import { label } from "../labelings/labelings.js";
import { sameBounds } from "../maps/normalization.js";
import { clustersOf } from "../maps/tree.js";
import { showMapView } from "../overlay/map-view.js";
import { isDrawTool } from "../state.js";
import { askedClusters, clusterSwatch, listMaps, MAX_CLUSTERS } from "../widgets.js";
import { createClusterList } from "./cluster-list.js";
import { discard, openFile, openTree, saveFile, suggest, undoOrRedo } from "./commands.js";
import { pickMode } from "./tools.js";

const MAX_SWATCHES = 6;
const START_HINT = "Pause on a view that parts the clusters, then choose New and draw around each.";
const POLYGON_HINT =
  "Place each corner, and the first again to close. Arrows, Space and Enter work too.";

/** @type {Record<Mode, [title: string, hint: string]>} */
const MODES = {
  new: ["New", "Draw around a cluster. Drag the handles of the chosen one to reshape it."],
  add: ["Add", "Draw around what the chosen cluster should gain, or else the one that you cross."],
  erase: ["Erase", "Draw around what should be outliers."],
  split: ["Split", "Draw a line across a cluster, or a loop around a part of it."],
};

/** @param {PageStore} store */
export function createRegionsPane(store) {
  return div(
    "pane",
    createAutomatic(store),
    createModes(store),
    el(
      "section",
      {},
      createNodeChoice(store),
      createNote(store),
      createClusterList(store),
      createApply(store),
    ),
    createFiles(store),
    createOtherMaps(store),
  );
}

/** @param {PageStore} store */
function createAutomatic(store) {
  const count = el("input", {
    type: "number",
    min: 1,
    max: MAX_CLUSTERS,
    placeholder: "Any",
    "aria-label": "How many clusters",
  });
  const here = actionButton(store, "Suggest here", () => suggest(store, askedClusters(count)), {
    title: "Outline the dense parts of this view",
  });
  const search = actionButton(
    store,
    "Find clusters",
    () => label(store, { map: "auto", clusters: askedClusters(count) }),
    { title: "Search for views, draw their regions and label all rows" },
  );
  store.watch(["datasetId", "external"], ({ datasetId, external }) => {
    search.disabled = !datasetId;
    here.disabled = external !== null;
  });
  const asked = el("label", { class: "hint" }, "How many", count);
  const header = el("header", { class: "automatic" }, el("h2", {}, "Automatically"), asked);
  return el("section", {}, header, div("row", search, here));
}

/** @param {PageStore} store */
function createModes(store) {
  const modes = /** @type {Mode[]} */ (Object.keys(MODES));
  const buttons = modes.map((mode) =>
    actionButton(store, MODES[mode][0], () => pickMode(store, mode)),
  );
  const undo = iconButton("Undo", ICONS.undo, () =>
    attempt(store, () => undoOrRedo(store, "undoStack")),
  );
  const redo = iconButton("Redo", ICONS.redo, () =>
    attempt(store, () => undoOrRedo(store, "redoStack")),
  );
  const hint = p("hint two-lines");
  store.watch(
    ["mode", "tool", "undoStack", "redoStack"],
    ({ mode, tool, undoStack, redoStack }) => {
      buttons.forEach((button, at) => {
        button.setAttribute("aria-pressed", String(isDrawTool(tool) && modes[at] === mode));
      });
      undo.disabled = !undoStack.length;
      redo.disabled = !redoStack.length;
      if (!isDrawTool(tool)) hint.textContent = START_HINT;
      else if (tool === "polygon" && mode === "new") hint.textContent = POLYGON_HINT;
      else hint.textContent = MODES[mode][1];
    },
  );
  const group = el(
    "div",
    { class: "segmented", role: "group", "aria-label": "Stroke" },
    ...buttons,
  );
  const bar = div("modes", group, undo, redo);
  return el("section", {}, el("h2", {}, "By hand"), bar, hint);
}

/** @param {PageStore} store */
function createNodeChoice(store) {
  const choice = el("select", { "aria-label": "Map of the tree" });
  choice.addEventListener("change", () =>
    attempt(store, () => openTree(store, store.state.drawings[0].tree, choice.selectedIndex)),
  );
  store.watch(["drawings"], ({ drawings: [drawing] }) => {
    listMaps(choice, drawing?.tree);
    choice.selectedIndex = drawing?.node ?? -1;
  });
  return choice;
}

/** @param {PageStore} store */
function createNote(store) {
  const text = el("span");
  const back = actionButton(store, "Return to it", () => showMapView(store), { class: "link" });
  const note = el("p", { class: "note", "aria-live": "polite" }, text, " ", back);
  store.watch(["drawings", "shownMap", "countingMap", "scaling", "mapFrame"], (state) => {
    const words = noteOf(state);
    note.hidden = !words;
    if (text.textContent !== words) text.textContent = words;
    back.hidden = state.shownMap !== null || state.countingMap;
  });
  return note;
}

/** @param {State} state */
function noteOf({ drawings: [drawing], shownMap, countingMap, mapFrame, external, scaling }) {
  if (!drawing?.tree.regions.length) return "";
  if (countingMap) return "Counting the rows that this map sees…";
  const foreign = scaling && !sameBounds(drawing.tree, scaling.scale);
  const origin = foreign ? "This map was made on other data, and keeps its own bounds. " : "";
  if (!shownMap) return `${origin}These regions belong to another view.`;
  if (external) return origin + (mapFrame?.caveat ?? "");
  return shownMap.rows ? "" : "The counts come with the exact frame.";
}

/** @param {PageStore} store */
function createApply(store) {
  const apply = actionButton(
    store,
    "Label all rows",
    () => label(store, { map: store.state.drawings[0].tree, adaptive: store.state.adaptive }),
    { class: "primary" },
  );
  const join = actionButton(store, "Join to the parent's map", () => joinToParent(store), {
    title: "Divide the parent's cluster by these regions, for one labelling of the whole table",
  });
  const adaptive = checkbox(
    store,
    "adaptive",
    "Adaptive",
    "First grow each region over the dense cells around it",
  );
  const element = div(
    "stack",
    checkbox(store, "colorByRegion", "Colour cells by region"),
    div("row apply", apply, adaptive),
    join,
  );
  store.watch(["drawings", "datasets", "datasetId"], (state) => {
    const [drawing] = state.drawings;
    element.hidden = !drawing || clustersOf(drawing.tree).size < 2;
    apply.disabled = !state.datasetId;
    join.hidden = !currentDataset(state)?.request.within.at(-1)?.map;
  });
  return element;
}

/** @param {PageStore} store */
function createFiles(store) {
  /** @param {File} file */
  const read = (file) => attempt(store, () => openFile(store, file));
  const chooser = fileChooser(read, { accept: ".json", class: "map-file" });
  const save = actionButton(store, "Save map", () => saveFile(store));
  const clear = actionButton(store, "Discard", () => discard(store));
  store.watch(["drawings"], ({ drawings }) => {
    save.disabled = clear.disabled = !drawings.length;
    clear.textContent = drawings[0]?.node ? "Discard child" : "Discard";
  });
  const open = actionButton(store, "Open map…", () => chooser.click());
  return div("row", open, save, clear, chooser);
}

/** @param {PageStore} store */
function createOtherMaps(store) {
  const list = el("ul", { class: "cluster-list other-maps" });
  const section = el("section", {}, el("h2", {}, "Other maps of this table"), list);
  store.watch(["drawings", "theme", "shownMap", "sample"], ({ drawings, pendingEdit }) => {
    if (pendingEdit) return;
    section.hidden = drawings.length < 2;
    fill(list, ...drawings.slice(1).map((drawing) => createOtherMap(store, drawing)));
  });
  return section;
}

/**
 * @param {PageStore} store
 * @param {Drawing} drawing
 */
function createOtherMap(store, { tree, node, origin }) {
  const clusters = [...clustersOf(tree)].slice(1);
  const names = clusters.flatMap(([, name]) => name ?? []).join(", ");
  const ofTour = origin && store.state.batches.some(({ id }) => id === origin.batch);
  const button = actionButton(store, "", () => openTree(store, tree, node), { class: "head" });
  fill(
    button,
    span("name", names || plural(clusters.length, "cluster")),
    ofTour && span("hint", `frame ${origin.index}`),
    ...clusters.slice(0, MAX_SWATCHES).map(([cluster]) => clusterSwatch(store.state, cluster)),
  );
  return el("li", {}, button);
}
