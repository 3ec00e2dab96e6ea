/** The sidebar's list of the table's tours, with the progress of those being made. */

/** @import { Batch } from "../service/api.js" */
/** @import { PageStore } from "../state.js" */
import { div, el, fill, span } from "../../dom.js";
import { ICONS, iconButton } from "../../icons.js";
import { isBusy, progressOf } from "../service/api.js";
import { attempt } from "../service/resources.js";
import { actionButton, progressBar } from "../ui/widgets.js";
import { describeTour } from "./kinds.js";
import { cancelTour, chooseBatch, deleteTour } from "./tours.js";

/** @param {PageStore} store */
export function createTourList(store) {
  const list = el("ul", { class: "tours" });
  const section = el("section", {}, el("h2", {}, "Tours"), list);
  /** @type {Map<string, HTMLElement>} */
  const meters = new Map();
  let listed = "";

  store.watch(["batches", "datasetId", "batchId"], ({ batches, datasetId, batchId }) => {
    const own = batches.filter((batch) =>
      datasetId ? batch.dataset === datasetId : batch.id === batchId,
    );
    section.hidden = !own.length;
    // Progress changes often. Rebuilding the buttons each time would swallow clicks on them.
    const listing = JSON.stringify([
      batchId,
      own.map((batch) => [batch.id, isBusy(batch) || batch.status]),
    ]);
    if (listing !== listed) {
      meters.clear();
      fill(list, ...own.map((batch) => item(batch, batch.id === batchId)));
    }
    listed = listing;
    for (const batch of own) {
      const progress = progressOf(batch);
      if (progress) meters.get(batch.id)?.replaceChildren(progressBar(progress));
    }
  });

  /**
   * @param {Batch} batch
   * @param {boolean} chosen
   */
  function item(batch, chosen) {
    const { title, details } = describeTour(batch);
    const ended = batch.status === "done" || isBusy(batch) ? "" : ` · ${batch.status}`;
    const choose = actionButton(store, title, () => chooseBatch(store, batch), { class: "choose" });
    choose.append(span("muted", details + ended));
    const [name, action] = isBusy(batch)
      ? ["Cancel tour", cancelTour]
      : ["Delete tour", deleteTour];
    const click = () => attempt(store, () => action(store, batch));
    const remove = iconButton(name, ICONS.cross, click);
    remove.className = "remove";
    const meter = div("meter");
    meters.set(batch.id, meter);
    return el("li", { "aria-current": chosen && "true" }, choose, remove, meter);
  }
  return section;
}
