/** The sidebar's form for a new tour. */

/** @import { Model } from "../../player/frames/view.js" */
/** @import { Options } from "../service/api.js" */
/** @import { PageStore } from "../state.js" */
import { div, el, field, fill, optionsOf, p, select } from "../../dom.js";
import { inModel, MAX_RESOLUTION } from "../../player/frames/view.js";
import { currentView } from "../../player/state.js";
import { attempt } from "../service/resources.js";
import { currentBatch, currentDataset } from "../state.js";
import { pathViews } from "../views/bookmarks.js";
import { TOUR_KINDS } from "./kinds.js";
import { makeTour } from "./tours.js";

/** @typedef {ReturnType<typeof createControls>} Controls */

/** @param {PageStore} store */
export function createTourForm(store) {
  const controls = createControls();
  const fields = {
    start: field("Start from", controls.start),
    seed: field("Seed", controls.seed),
    step: field("Step", controls.step),
    beta: field("Least alpha of a dominating column", controls.beta),
    dimension: field("Column to sweep", controls.dimension),
    index: field("Separate", controls.index),
  };
  const typed = field("Alpha", controls.alpha);
  const about = p("hint");
  const submit = el("button", { class: "primary" }, "Make tour");

  /** @param {SubmitEvent} event */
  function onSubmit(event) {
    event.preventDefault();
    attempt(store, () => makeTour(store, requestOf(store, controls)));
  }

  function arrange() {
    const kind = TOUR_KINDS[controls.tour.value];
    about.textContent = kind.about;
    for (const [name, element] of Object.entries(fields)) {
      element.hidden = !kind.options.includes(name);
      // A hidden control that is invalid would block the form with no visible message.
      controls[/** @type {keyof typeof fields} */ (name)].disabled = element.hidden;
    }
    typed.hidden = fields.start.hidden || controls.start.value !== "typed";
  }

  const form = el(
    "form",
    { submit: onSubmit, change: arrange },
    el("h2", {}, "New tour"),
    controls.tour,
    about,
    fields.start,
    typed,
    fields.beta,
    fields.dimension,
    fields.index,
    div("row", field("Frames", controls.frames), fields.step, fields.seed),
    el(
      "details",
      {},
      el("summary", {}, "More"),
      div("row", field("Resolution", controls.resolution), field("Model", controls.model)),
      field("Zoom", controls.zoom),
    ),
    submit,
  );

  let offeredFor = "";
  store.watch(["datasets", "datasetId"], (state) => {
    const { id, columns, label } = currentDataset(state) ?? {};
    form.hidden = !state.datasetId;
    submit.disabled = !columns;
    if (!id || !columns || id === offeredFor) return;
    offeredFor = id;
    controls.alpha.placeholder = `${columns.length} weights: 1, -0.5, …`;
    fill(
      controls.dimension,
      el("option", { value: "" }, "The most dominating"),
      ...optionsOf(columns),
    );
    offer(controls.start, "lda", Boolean(label));
    offer(controls.index, "classes", Boolean(label));
    controls.index.selectedIndex = label ? 0 : 1;
    arrange();
  });
  store.watch(["batchId"], (state) => {
    const asked = currentBatch(state)?.request;
    if (!asked) return;
    if (asked.frames > 1) controls.frames.value = asked.frames;
    for (const name of /** @type {const} */ (["seed", "step", "resolution", "model"])) {
      controls[name].value = asked[name];
    }
  });
  arrange();
  return form;
}

function createControls() {
  /** @type {(value: number, min: number, max?: number, step?: string) => HTMLInputElement} */
  const number = (value, min, max, step) =>
    el("input", { type: "number", required: true, value, min, max, step });
  /** @type {(options: Record<string, string>) => HTMLSelectElement} */
  const choice = (options) => select(Object.entries(options), Object.keys(options)[0]);
  const titles = Object.entries(TOUR_KINDS).map(([name, { title }]) => [name, title]);
  const tour = choice(Object.fromEntries(titles));
  tour.setAttribute("aria-label", "Kind of tour");
  return {
    tour,
    start: choice({
      view: "The view on show",
      random: "A random view",
      pca: "Principal components (PCA)",
      lda: "Discriminants (LDA)",
      typed: "Typed weights",
    }),
    alpha: el("textarea", { rows: 2, spellcheck: "false" }),
    seed: number(0, 0),
    frames: number(100, 2, 10000),
    step: number(0.03, 0, 2, "any"),
    beta: number(0.5, 0, 0.99, "any"),
    dimension: choice({}),
    index: choice({ classes: "The label's classes", clusters: "Clusters, without a label" }),
    resolution: number(512, 1, MAX_RESOLUTION),
    model: choice({ vista: "VISTA", kandogan: "Kandogan" }),
    zoom: choice({ auto: "Follow the rows", origin: "About the origin", fixed: "Keep as on show" }),
  };
}

/**
 * @param {HTMLSelectElement} control
 * @param {string} value
 * @param {boolean} available
 */
function offer(control, value, available) {
  for (const option of control.options) if (option.value === value) option.disabled = !available;
  if (!available && control.value === value) control.selectedIndex = 0;
}

/**
 * @param {PageStore} store
 * @param {Controls} controls
 * @returns {Options}
 */
function requestOf({ state }, controls) {
  const model = /** @type {Model} */ (controls.model.value);
  const shown = currentView(state);
  const view = shown && inModel(shown, state.model, model);
  /** @type {Record<string, Options | null>} */
  const starts = {
    view: view && { alpha: view.alpha, theta: view.theta },
    pca: { start_view: "pca" },
    lda: { start_view: "lda" },
    typed: { alpha: weights(controls.alpha.value) },
  };
  /** @type {Record<string, () => Options | null>} */
  const options = {
    start: () => starts[controls.start.value],
    seed: () => ({ seed: controls.seed.valueAsNumber }),
    step: () => ({ step: controls.step.valueAsNumber }),
    beta: () => ({ beta: controls.beta.valueAsNumber }),
    dimension: () => ({ dimension: controls.dimension.value || null }),
    index: () => ({ index: controls.index.value }),
    views: () => ({ views: pathViews(state, model) }),
  };
  const fixed = view && { zoom: view.zoom, center: view.center };
  return Object.assign(
    {
      dataset: state.datasetId,
      tour: controls.tour.value,
      frames: controls.frames.valueAsNumber,
      resolution: controls.resolution.valueAsNumber,
      model,
    },
    controls.zoom.value === "fixed" ? fixed : { zoom: controls.zoom.value },
    ...TOUR_KINDS[controls.tour.value].options.map((name) => options[name]()),
  );
}

/**
 * What is not a number is sent as typed, so that the service's message can quote it.
 * @param {string} text
 */
function weights(text) {
  const words = text
    .replaceAll("−", "-")
    .split(/[\s,;[\]]+/)
    .filter(Boolean);
  return words.map((word) => (Number.isFinite(Number(word)) ? Number(word) : word));
}
