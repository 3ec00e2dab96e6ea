/** The clusters of the map in the editor, with their rows and what can be done to each. */

/** @import { PageStore, State } from "../../explorer/state.js" */
/** @import { Drawing } from "../state.js" */
import { div, el, refill, select, span } from "../../dom.js";
import { actionButton } from "../../explorer/ui/widgets.js";
import { whole } from "../../numbers.js";
import { colorOf } from "../colors.js";
import { drillInto } from "../drill-down/navigation.js";
import { clustersOf, subsetTitle, titleOf, withNode } from "../maps/tree.js";
import { nodeOf } from "../state.js";
import { clusterHead } from "../widgets.js";
import { deleteChosen, merge, rename } from "./commands.js";

/** @param {PageStore} store */
export function createClusterList(store) {
  const list = el("ul", { class: "cluster-list drawn" });
  let builtFor = "";

  store.watch(["drawings", "pendingEdit", "shownMap", "cluster", "theme", "sample"], (state) => {
    const drawing = state.pendingEdit?.drawing ?? state.drawings[0];
    const titles = drawing ? titlesOf(drawing) : new Map();
    const refined = drawing && nodeOf(drawing).map.children?.map(({ cluster }) => cluster);
    // Names are left out: a name is saved on blur, and a rebuild at that moment would
    // swallow the click that caused the blur.
    const inputs = [[...titles.keys()], refined, state.cluster, colorOf(state, 1)];
    if (JSON.stringify(inputs) !== builtFor) {
      const clusters = [...titles.keys()];
      refill(
        list,
        clusters.map((cluster) => createItem(store, cluster, clusters, refined ?? [])),
      );
      builtFor = JSON.stringify(inputs);
    }
    if (drawing) update(list, state, titles, clustersOf(drawing.tree));
  });
  return list;
}

/**
 * By cluster, with the rows in no region last.
 * @param {Drawing} drawing
 */
function titlesOf(drawing) {
  const { map, within } = nodeOf(drawing);
  const own = new Set(map.regions.map(({ cluster }) => cluster));
  const named = [...clustersOf(drawing.tree)].filter(([cluster]) => cluster && own.has(cluster));
  const titles = new Map(named.map(([cluster, name]) => [cluster, titleOf(cluster, name)]));
  const parent = within.at(-1);
  if (titles.size) titles.set(0, parent ? `Left in ${subsetTitle(parent)}` : titleOf(0));
  return titles;
}

/**
 * @param {HTMLElement} list
 * @param {State} state
 * @param {Map<number, string>} titles
 * @param {Map<number, string | null>} names
 */
function update(list, { shownMap, cluster: chosen }, titles, names) {
  [...titles].forEach(([cluster, title], at) => {
    const [name, count] = list.children[at].querySelectorAll(".name, .count");
    name.textContent = title;
    count.textContent = shownMap?.rows ? whole(shownMap.rows.get(cluster) ?? 0) : "–";
  });
  for (const option of list.querySelectorAll("option")) {
    if (option.value) option.textContent = titles.get(Number(option.value)) ?? "";
  }
  const field = list.querySelector("input");
  if (field && field !== document.activeElement) field.value = names.get(chosen ?? 0) ?? "";
}

/**
 * @param {PageStore} store
 * @param {number} cluster
 * @param {number[]} clusters
 * @param {number[]} refined those that a child map divides further
 */
function createItem(store, cluster, clusters, refined) {
  const open = store.state.cluster === cluster;
  const head = clusterHead(
    store,
    cluster,
    span("name"),
    refined.includes(cluster) && span("hint", "divided further"),
    span("count"),
  );
  return el("li", { "data-cluster": cluster }, head, open && createBody(store, cluster, clusters));
}

/**
 * @param {PageStore} store
 * @param {number} cluster
 * @param {number[]} clusters
 */
function createBody(store, cluster, clusters) {
  function explore() {
    const [drawing] = store.state.drawings;
    const { map, within } = nodeOf(drawing);
    const tree = withNode(drawing.tree, drawing.node, { ...map, children: [] });
    const { shownMap } = store.state;
    const rows = shownMap?.rows ? (shownMap.rows.get(cluster) ?? 0) : null;
    return drillInto(store, { map: tree, cluster: cluster || (within.at(-1)?.cluster ?? 0) }, rows);
  }
  const drill = actionButton(store, "Drill down", explore, { disabled: !store.state.datasetId });
  if (!cluster) return div("body", div("row", drill));

  const name = el("input", { "aria-label": "Call it", placeholder: "Name", maxlength: 200 });
  name.addEventListener("change", () => rename(store, cluster, name.value));
  const others = clusters.filter((other) => other && other !== cluster);
  const into = select([["", "Merge into…"]], "", { "aria-label": "Merge into" });
  into.append(...others.map((value) => el("option", { value })));
  into.disabled = !others.length;
  into.addEventListener("change", () => merge(store, cluster, Number(into.value)));
  return div(
    "body",
    div("row", name, into),
    div(
      "row",
      drill,
      actionButton(store, "Delete cluster", () => deleteChosen(store)),
    ),
  );
}
