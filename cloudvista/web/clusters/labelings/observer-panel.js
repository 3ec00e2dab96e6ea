/** The Observer's controls, and the warnings of the map on show. */

import { div, el, fill, span } from "../../dom.js";
import { attempt } from "../../explorer/service/resources.js";
import { actionButton, message } from "../../explorer/ui/widgets.js";
import { same } from "../maps/tree.js";
import { warningLetter } from "../overlay/overlay.js";
/** @import { PageStore } from "../../explorer/state.js" */
import { listMaps } from "../widgets.js";
import { editResult, observe, showSnapshot } from "./observer.js";

/** @param {PageStore} store */
export function createObserverPanel(store) {
  const choice = el("select", { "aria-label": "Observed map" });
  choice.addEventListener("change", () =>
    attempt(store, () => observe(store, choice.selectedIndex)),
  );
  const slider = el("input", { type: "range", min: 0, "aria-label": "Snapshot" });
  slider.addEventListener("input", () => showSnapshot(store, slider.valueAsNumber));
  const shares = el("div", { class: "shares", "aria-hidden": "true" });
  const edit = actionButton(store, "Edit the grown map", () =>
    editResult(store, store.state.observer?.node ?? 0),
  );
  const controls = div("stack", choice, el("div", {}, slider, shares), edit);
  const open = actionButton(store, "Watch the map grow", () => observe(store, 0));
  const panel = el("section", { class: "observer" }, el("h2", {}, "Observer"), open, controls);

  store.watch(["result"], ({ result }) => {
    panel.hidden = !result?.summary.adaptive;
    listMaps(choice, result?.tree);
  });
  store.watch(["observer"], ({ observer }) => {
    open.hidden = observer !== null;
    controls.hidden = !observer;
    if (!observer) return;
    const steps = observer.snapshots.map(({ share }) => `${Math.round(100 * share)}%`);
    choice.selectedIndex = observer.node;
    slider.max = String(steps.length - 1);
    slider.valueAsNumber = observer.at;
    slider.setAttribute("aria-valuetext", `${steps[observer.at]} of the rows`);
    fill(shares, ...steps.map((text, at) => el(at === observer.at ? "strong" : "span", {}, text)));
  });
  return panel;
}

/** @param {PageStore} store */
export function createWarnings(store) {
  const heading = el("h2");
  const list = el("ul", { class: "warnings" });
  const section = el("section", {}, heading, list);
  store.watch(["result", "observer", "drawings"], ({ result, observer, drawings: [drawing] }) => {
    const node = observer?.node ?? (result && same(drawing?.tree, result.tree) ? drawing.node : 0);
    const found = observer?.snapshots[observer.at].warnings ?? result?.summary.warnings[node] ?? [];
    section.hidden = !found.length;
    heading.textContent = result?.summary.warnings[1] ? `Warnings of map ${node + 1}` : "Warnings";
    const items = found.map((warning, at) =>
      el("li", {}, span("letter", warningLetter(at)), el("span", {}, ...message(warning.message))),
    );
    fill(list, ...items);
  });
  return section;
}
