/** The pane that lists a table's labelings, and shows the chosen one. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { Labeling } from "./labelings.js" */
import { div, el, fill, p, refill, span } from "../../dom.js";
import { call, isBusy, progressOf } from "../../explorer/service/api.js";
import { attempt } from "../../explorer/service/resources.js";
import { actionButton, createProgress, message } from "../../explorer/ui/widgets.js";
import { ICONS, iconButton } from "../../icons.js";
import { deleteLabeling, describeLabeling, openLabeling } from "./labelings.js";
import { createObserverPanel, createWarnings } from "./observer-panel.js";
import { createPictures, createSizes } from "./result.js";

/** @param {PageStore} store */
export function createLabelsPane(store) {
  const meter = createProgress(store, () =>
    call("POST", `labelings/${store.state.labelingId}/cancel`),
  );
  const outcome = el("p");
  const list = el("ul", { class: "tours labelings" });
  const history = el("section", {}, el("h2", {}, "Labelings of this table"), list);
  const empty = p(
    "muted",
    "No labels yet. Draw regions and label all rows, or let CloudVista find the clusters.",
  );
  let builtFor = "";

  store.watch(["labelings", "labelingId", "datasetId"], ({ labelings, labelingId, datasetId }) => {
    const own = labelings.filter(({ dataset }) => dataset === datasetId);
    const chosen = own.find(({ id }) => id === labelingId);
    meter.show(progressOf(chosen));
    const words = chosen?.error ?? (chosen?.status === "cancelled" ? "It was cancelled." : "");
    outcome.hidden = !words;
    outcome.className = chosen?.error ? "problem" : "muted";
    fill(outcome, ...message(words));
    empty.hidden = own.length > 0;
    history.hidden = !own.length;
    const inputs = JSON.stringify([labelingId, own.map(({ id, status }) => [id, status])]);
    if (inputs === builtFor) return;
    builtFor = inputs;
    refill(
      list,
      own.map((labeling) => createItem(store, labeling)),
    );
  });

  return div(
    "pane",
    empty,
    meter.element,
    outcome,
    createObserverPanel(store),
    createSizes(store),
    createWarnings(store),
    createPictures(store),
    history,
  );
}

/**
 * @param {PageStore} store
 * @param {Labeling} labeling
 */
function createItem(store, labeling) {
  const { id, status } = labeling;
  const { title, time } = describeLabeling(labeling);
  const open = actionButton(store, title, () => openLabeling(store, labeling), {
    class: "choose",
    "data-key": id,
  });
  open.append(span("hint", time));
  const remove = iconButton("Delete labeling", ICONS.cross, () => {
    const sure = status !== "done" || confirm("Delete these labels? Your own file is not touched.");
    if (sure) attempt(store, () => deleteLabeling(store, id));
  });
  const current = id === store.state.labelingId && "true";
  return el("li", { "aria-current": current }, open, !isBusy(labeling) && remove);
}
