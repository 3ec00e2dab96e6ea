/** The breadcrumb from a table down to the rows on show, and the progress of the next step. */

/** @import { Dataset } from "../../explorer/service/api.js" */
/** @import { PageStore } from "../../explorer/state.js" */
import { el, fill } from "../../dom.js";
import { call, progressOf } from "../../explorer/service/api.js";
import { currentDataset } from "../../explorer/state.js";
import { lineageOf } from "../../explorer/tables/picker.js";
import { actionButton, createProgress } from "../../explorer/ui/widgets.js";
import { drillUp } from "./navigation.js";

/** @param {PageStore} store */
export function createBreadcrumb(store) {
  const breadcrumb = el("nav", { class: "breadcrumb", "aria-label": "Drill-down" });
  /** @type {Dataset | undefined} */
  let builtFor;
  breadcrumb.hidden = true;
  store.watch(["datasets", "datasetId"], (state) => {
    const dataset = currentDataset(state);
    if (dataset === builtFor) return;
    builtFor = dataset;
    const steps = dataset ? lineageOf(dataset) : [];
    breadcrumb.hidden = steps.length < 2;
    const crumbs = steps.map((text, depth) =>
      depth < steps.length - 1
        ? actionButton(store, text, () => drillUp(store, depth), { class: "link" })
        : el("span", { "aria-current": "location" }, text),
    );
    fill(breadcrumb, ...crumbs.flatMap((crumb, at) => (at ? ["›", crumb] : [crumb])));
  });
  return breadcrumb;
}

/** @param {PageStore} store */
export function createDrillProgress(store) {
  const meter = createProgress(store, () =>
    call("POST", `datasets/${store.state.nextDataset}/cancel`),
  );
  store.watch(["datasets", "nextDataset"], ({ datasets, nextDataset }) =>
    meter.show(progressOf(datasets.find(({ id }) => id === nextDataset))),
  );
  return meter.element;
}
