/** A finished labeling: its clusters with their traits, its downloads and its maps. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { Result, Size, Trait } from "./labelings.js" */
import { div, el, fill, p, refill, span } from "../../dom.js";
import { actionButton, noticeItems } from "../../explorer/ui/widgets.js";
import { formatValue, percent, plural, whole } from "../../numbers.js";
import { drillInto } from "../drill-down/navigation.js";
import { nodesOf, nodeTitle, titleOf } from "../maps/tree.js";
import { clusterHead } from "../widgets.js";
import { editResult } from "./observer.js";

const SIGNED = new Intl.NumberFormat("en", {
  signDisplay: "exceptZero",
  minimumFractionDigits: 1,
  maximumFractionDigits: 1,
});
const MAX_TRAITS = 5;
const FULL_EFFECT = 3; // deviations; one scale for all, so that clusters can be compared

/** @param {PageStore} store */
export function createSizes(store) {
  const [head, foot] = [el("div"), div("stack")];
  const list = el("ul", { class: "cluster-list labelled" });
  const section = el("section", {}, head, list, foot);

  store.watch(["result"], ({ result }) => {
    section.hidden = !result;
    if (!result) return;
    const { rows, label, error_rate, notices } = result.summary;
    const error = error_rate !== null && `${percent(error_rate)} error against ${label}`;
    fill(
      head,
      el("h2", {}, `${plural(rows, "row")} labelled`),
      error && el("p", { title: "By the best matching of clusters to classes" }, error),
    );
    fill(
      foot,
      downloads(result, null),
      el("ul", { class: "notices hint" }, ...noticeItems(notices)),
    );
  });
  store.watch(["result", "cluster", "theme", "sample"], ({ result }) => {
    if (!result) return list.replaceChildren();
    const [outliers, ...clusters] = result.summary.clusters;
    refill(
      list,
      [...clusters, outliers].map((size) => createItem(store, result, size)),
    );
  });
  return section;
}

/** @param {PageStore} store */
export function createPictures(store) {
  const list = el("ul", { class: "pictures" });
  const section = el("section", {}, el("h2", {}, "Maps: open one to correct it"), list);
  store.watch(["result"], ({ result }) => {
    section.hidden = !result;
    const items = (result ? nodesOf(result.tree) : []).map((node, at) => {
      const src = `v1/labelings/${result?.id}/map.png?node=${at}`;
      const title = nodeTitle(node, at);
      const button = actionButton(store, "", () => editResult(store, at), { title });
      const picture = el("img", { loading: "lazy", src, alt: "" });
      fill(button, picture, span("name", title));
      return el("li", {}, button);
    });
    fill(list, ...items);
  });
  return section;
}

/**
 * @param {PageStore} store
 * @param {Result} result
 * @param {Size} size
 */
function createItem(store, result, { cluster, name, rows }) {
  const open = store.state.cluster === cluster;
  const head = clusterHead(
    store,
    cluster,
    span("name", titleOf(cluster, name)),
    span("count", whole(rows)),
    span("share", percent(rows / (result.summary.rows || 1))),
  );
  if (!open) return el("li", { "data-cluster": cluster }, head);
  const traits = (result.summary.traits[cluster] ?? []).slice(0, MAX_TRAITS);
  const drill = () => drillInto(store, { map: result.tree, cluster }, rows);
  const body = div(
    "body",
    traits.length > 0 && p("hint", "Its mean against the rest, in deviations"),
    el("ul", { class: "traits" }, ...traits.map(createTrait)),
    downloads(result, cluster),
    actionButton(store, "Drill down", drill, { disabled: !rows }),
  );
  return el("li", { "data-cluster": cluster }, head, body);
}

/** @param {Trait} trait */
function createTrait({ column, mean, others_mean, effect }) {
  const bar = span(effect < 0 ? "bar below" : "bar");
  bar.style.setProperty("--length", String(Math.min(Math.abs(effect) / FULL_EFFECT, 1)));
  const rest = others_mean === null ? "" : `, and ${formatValue(others_mean)} in the other rows`;
  return el(
    "li",
    { title: `${column}: a mean of ${formatValue(mean)}${rest}` },
    span("name", column),
    bar,
    span("effect", SIGNED.format(effect).replace("-", "−")),
  );
}

/**
 * Plain links, so that the browser streams the rows to its disk.
 * @param {Result} result
 * @param {number | null} cluster
 */
function downloads({ id }, cluster) {
  const [query, what] = cluster === null ? ["", "all rows"] : [`?cluster=${cluster}`, "its rows"];
  const links = ["CSV", "Parquet"].map((format) => {
    const href = `v1/labelings/${id}/labels.${format.toLowerCase()}${query}`;
    return el("a", { href, download: true, "aria-label": `Download ${what} as ${format}` }, format);
  });
  return p("downloads", el("span", {}, `Download ${what}`), ...links);
}
