/** The sidebar's form for a new tour. */

/** @import { PageStore } from "./state.js" */
import { el, field, select } from "../dom.js";
import { attempt } from "./resources.js";
import { currentBatch, currentDataset } from "./state.js";
import { makeTour } from "./tours.js";

/** @param {PageStore} store */
export function createTourForm(store) {
  /** @type {(value: number, min: number, max?: number, step?: string) => HTMLInputElement} */
  const number = (value, min, max, step) =>
    el("input", { type: "number", required: true, value, min, max, step });
  const numbers = {
    seed: number(0, 0),
    frames: number(100, 1, 10000),
    step: number(0.03, 0, 2, "any"),
    resolution: number(512, 1, 2048),
  };
  const alpha = el("textarea", { rows: 2, spellcheck: "false" });
  const model = select(
    [
      ["vista", "VISTA"],
      ["kandogan", "Kandogan"],
    ],
    "vista",
  );
  const zoom = select(
    [
      ["auto", "Follow the rows"],
      ["origin", "About the origin"],
    ],
    "auto",
  );
  const fromFrame = el(
    "button",
    { type: "button", class: "link", click: takeFrame },
    "Start from this frame",
  );
  const submit = el("button", { class: "primary" }, "Make tour");

  function takeFrame() {
    const { frames, index } = store.state;
    alpha.value = frames[index].alpha.map((value) => Number(value.toFixed(4))).join(", ");
    store.set({ playing: false });
  }

  /** @param {SubmitEvent} event */
  function onSubmit(event) {
    event.preventDefault();
    // What is not a number is sent as typed, so that the service's message can quote it.
    const typed = alpha.value
      .replaceAll("−", "-")
      .split(/[\s,;[\]]+/)
      .filter(Boolean);
    const request = {
      dataset: store.state.datasetId,
      alpha: typed.length
        ? typed.map((text) => (Number.isFinite(Number(text)) ? Number(text) : text))
        : null,
      model: model.value,
      zoom: zoom.value,
      ...Object.fromEntries(
        Object.entries(numbers).map(([name, input]) => [name, input.valueAsNumber]),
      ),
    };
    attempt(store, () => makeTour(store, request));
  }

  const form = el(
    "form",
    { submit: onSubmit },
    el("h2", {}, "New tour"),
    el(
      "div",
      { class: "row" },
      field("Seed", numbers.seed),
      field("Frames", numbers.frames),
      field("Step", numbers.step),
    ),
    field("Alpha", alpha),
    fromFrame,
    el(
      "details",
      {},
      el("summary", {}, "More"),
      el("div", { class: "row" }, field("Resolution", numbers.resolution), field("Model", model)),
      field("Zoom", zoom),
    ),
    submit,
  );

  store.watch(["datasets", "datasetId"], (state) => {
    const columns = currentDataset(state)?.columns;
    form.hidden = !state.datasetId;
    submit.disabled = !columns;
    alpha.placeholder = columns ? `Random, or ${columns.length} weights: 1, -0.5, …` : "";
  });
  store.watch(["opening"], ({ opening }) => {
    fromFrame.disabled = !opening;
  });
  store.watch(["datasetId", "batchId"], (state) => {
    const asked = currentBatch(state)?.request;
    alpha.value = asked?.alpha?.join(", ") ?? "";
    if (!asked) return;
    for (const [name, input] of Object.entries(numbers)) input.value = asked[name];
    model.value = asked.model;
    zoom.value = asked.zoom === "origin" ? "origin" : "auto";
  });
  return form;
}
