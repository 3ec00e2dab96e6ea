/** The axis-rescale widget: a star whose rays are the columns' weights, and a slider for any one. */

/** @import { PageStore } from "../explorer/state.js" */
import { div, el, fill, optionsOf, p, plainButton, svg } from "../dom.js";
import { currentDataset } from "../explorer/state.js";
import { createSlider, range } from "../explorer/summaries/controls.js";
import { clamp } from "../numbers.js";
import { axisLabel, onAxis, RADIUS, VIEW_BOX } from "./radial-layout.js";
import { adjust } from "./state.js";

const MAX_WEIGHT = 3;
const WEIGHTS = range(0, 10 * MAX_WEIGHT).map((tenths) => tenths / 10);
const MAX_RAYS = 20;
const INNER_RADIUS = 18; // tips at weight 0 must stay apart

/** @param {number} weight */
const radiusOf = (weight) => INNER_RADIUS + ((RADIUS - INNER_RADIUS) * weight) / MAX_WEIGHT;

/** @param {PageStore} store */
export function createRescale(store) {
  /** @type {string[]} */
  let columns = [];
  /** @type {string[]} */
  let rays = [];
  /** @type {{name: string, weight: number} | null} */
  let drag = null;
  const star = svg("svg", { class: "rescale radial", viewBox: VIEW_BOX, "aria-hidden": "true" });
  const choice = el("select", { "aria-label": "Column to rescale", change: draw });
  const slider = createSlider("Weight", (weight) => rescale(choice.value, weight));
  const click = () => adjust(store, { weights: undefined });
  const reset = plainButton("Reset all", click);
  const title = el("summary");

  const weights = () => new Map(Object.entries(store.state.groupSettings.weights ?? {}));

  /**
   * @param {string} name
   * @param {number} weight
   */
  function rescale(name, weight) {
    const all = weights().set(name, weight);
    const changed = columns.flatMap((one) =>
      (all.get(one) ?? 1) === 1 ? [] : [[one, all.get(one)]],
    );
    adjust(store, { weights: changed.length ? Object.fromEntries(changed) : undefined });
  }

  function draw() {
    const own = weights();
    title.textContent = `Rescale axes${own.size ? ` (${own.size} changed)` : ""}`;
    reset.disabled = !own.size;
    if (drag) own.set(drag.name, drag.weight);
    const drawn = new Set(
      [...new Set([choice.value, ...own.keys(), ...columns])].slice(0, MAX_RAYS),
    );
    if (!drag) rays = columns.filter((name) => drawn.has(name));
    const parts = rays.map((name, at) => {
      const [x, y] = onAxis(at, rays.length, radiusOf(own.get(name) ?? 1));
      const [x2, y2] = onAxis(at, rays.length, RADIUS);
      return svg(
        "g",
        { class: name === choice.value ? "ray chosen" : "ray" },
        svg("line", { x2, y2 }),
        svg("line", { class: "length", x2: x, y2: y }),
        svg("circle", { class: "grip", cx: x, cy: y, r: 5 }),
        axisLabel(at, rays.length, name),
      );
    });
    fill(star, svg("circle", { class: "ring", r: radiusOf(1) }), ...parts);
    slider.show(WEIGHTS, own.get(choice.value) ?? 1, (weight) => `× ${weight.toFixed(1)}`);
  }

  /** @param {PointerEvent} event */
  const placeOf = ({ clientX, clientY }) =>
    new DOMPoint(clientX, clientY).matrixTransform(star.getScreenCTM()?.inverse());

  star.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !rays.length) return;
    const { x, y } = placeOf(event);
    const turns = Math.atan2(x, -y) / (2 * Math.PI) + 1;
    const name = rays[Math.round(turns * rays.length) % rays.length];
    choice.value = name;
    drag = { name, weight: weights().get(name) ?? 1 };
    star.setPointerCapture(event.pointerId);
    draw();
  });
  star.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const { x, y } = placeOf(event);
    const [across, down] = onAxis(rays.indexOf(drag.name), rays.length, 1);
    const weight = (MAX_WEIGHT * (x * across + y * down - INNER_RADIUS)) / (RADIUS - INNER_RADIUS);
    drag.weight = Math.round(10 * clamp(weight, 0, MAX_WEIGHT)) / 10;
    draw();
  });
  for (const type of ["pointerup", "pointercancel"]) {
    star.addEventListener(type, () => {
      const ended = drag;
      drag = null;
      if (ended && type === "pointerup") rescale(ended.name, ended.weight);
      else draw();
    });
  }

  store.watch(["datasetId", "datasets", "groupSettings"], (state) => {
    const own = currentDataset(state)?.columns ?? [];
    if (own !== columns) fill(choice, ...optionsOf(own));
    columns = own;
    draw();
  });
  const hint = "Drag a ray out to make its column count for more, or in to ignore it.";
  return el("details", {}, title, p("hint", hint), star, div("row", choice, reset), slider.element);
}
