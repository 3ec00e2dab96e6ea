/** A slider for each column's alpha, and one for the chosen column's theta. */

/** @import { PlayerState, PlayerStore } from "../player/state.js" */
import { div, el, fill, p, select, span } from "../dom.js";
import { whole } from "../numbers.js";
import { lowestAlpha } from "../player/frames/view.js";
import { currentView } from "../player/state.js";
import { setAxis } from "./actions.js";

const PAGE = 100; // sliders listed at a time; updating thousands on each frame would stall playback
const DEGREE = Math.PI / 180;

/**
 * @param {PlayerStore} store
 * @param {string} tab the id of their tab; they are updated only while it is open
 */
export function createSliders(store, tab) {
  let limit = PAGE;
  /** @type {ReturnType<typeof createRow>[]} */
  let rows = [];
  const search = el("input", {
    type: "search",
    placeholder: "Find",
    "aria-label": "Find a column",
  });
  const order = select(
    [
      ["table", "Table order"],
      ["ranking", "Dominating first"],
      ["length", "Longest first"],
    ],
    "table",
    { "aria-label": "Order of the columns" },
  );
  const list = el("ul", { class: "sliders", keydown });
  const more = el("button", { type: "button", class: "link", click: () => build(limit + PAGE) });
  const none = p("muted", "No column has that in its name.");
  search.addEventListener("input", () => build(PAGE));
  order.addEventListener("change", () => build(PAGE));

  /** @param {number} count */
  function build(count) {
    const { state } = store;
    const found = listed(state, order.value, search.value);
    const ranks = new Map(state.ranking?.map((rank) => [rank.column, rank]));
    limit = count;
    rows = found.slice(0, limit).map((column) => createRow(store, column, ranks.get(column)));
    fill(list, ...rows.map(({ item }) => item));
    more.hidden = found.length <= limit;
    more.textContent = `Show more (${whole(found.length - limit)} left)`;
    none.hidden = found.length > 0;
    follow(state);
  }

  /** @param {PlayerState} state */
  function follow(state) {
    const view = currentView(state);
    if (!view || state.tab !== tab) return;
    // One stop for the Tab key, however many columns there are.
    const stop = rows.find(({ column }) => column === state.axis) ?? rows[0];
    for (const row of rows) {
      const alpha = view.alpha[row.column];
      row.slider.valueAsNumber = alpha;
      row.slider.tabIndex = row === stop ? 0 : -1;
      row.value.textContent = alpha.toFixed(2).replace("-", "−");
      row.item.classList.toggle("chosen", row.column === state.axis);
    }
  }

  /** @param {KeyboardEvent} event */
  function keydown(event) {
    const at = rows.findIndex(({ slider }) => slider === event.target);
    if (at < 0) return;
    if (event.key === "0") setAxis(store, rows[at].column, { alpha: 0 });
    else if (event.key === "ArrowUp") rows[at - 1]?.slider.focus();
    else if (event.key === "ArrowDown") rows[at + 1]?.slider.focus();
    else return;
    event.preventDefault();
  }

  // A ranking that arrives late must not rebuild the slider that is in use.
  store.watch(["sample"], () => build(PAGE));
  store.watch(["ranking"], () => !list.contains(document.activeElement) && build(limit));
  store.watch(["shown", "axis", "tab"], follow);
  return [div("row", search, order), div("scroll", list, none, more), createAngle(store, tab)];
}

/**
 * @param {PlayerState} state
 * @param {string} order
 * @param {string} query
 */
function listed(state, order, query) {
  const names = state.sample?.columns ?? [];
  const alpha = currentView(state)?.alpha;
  let columns = [...names.keys()];
  if (order === "ranking" && state.ranking) columns = state.ranking.map(({ column }) => column);
  if (order === "length" && alpha) columns.sort((a, b) => Math.abs(alpha[b]) - Math.abs(alpha[a]));
  const text = query.trim().toLowerCase();
  return columns.filter((column) => names[column]?.toLowerCase().includes(text));
}

/**
 * @param {PlayerStore} store
 * @param {number} column
 * @param {{score: number, dominating: boolean}} [rank]
 */
function createRow(store, column, rank) {
  const name = store.state.sample?.columns[column] ?? "";
  const slider = createSlider(store, (alpha) => setAxis(store, column, { alpha }), {
    min: lowestAlpha(store.state.model),
    max: 1,
    step: 0.01,
    "aria-label": `Alpha of ${name}`,
  });
  slider.addEventListener("focus", () => store.set({ axis: column }));
  const value = span("count");
  const kind = rank?.dominating ? "Dominating" : "Fine-tuning";
  const title = rank ? `${name}\n${kind}: score ${rank.score.toFixed(2)}` : name;
  const caption = el("span", { class: "name", title, click: () => slider.focus() }, name);
  const best = store.state.ranking?.[0].score || 1;
  caption.style.setProperty("--score", String((rank?.score ?? 0) / best));
  const item = el("li", { class: rank?.dominating && "dominating" }, caption, slider, value);
  return { column, item, slider, value };
}

/**
 * @param {PlayerStore} store
 * @param {string} tab
 */
function createAngle(store, tab) {
  const slider = createSlider(
    store,
    (degrees) => setAxis(store, store.state.axis ?? 0, { theta: degrees * DEGREE }),
    { min: 0, max: 359, step: 1, "aria-label": "Angle" },
  );
  const name = span("name");
  const value = span("count");
  store.watch(["shown", "axis", "tab", "sample"], (state) => {
    const view = currentView(state);
    if (!view || !state.sample || state.tab !== tab) return;
    const column = state.axis ?? 0;
    const degrees = ((Math.round(view.theta[column] / DEGREE) % 360) + 360) % 360;
    slider.valueAsNumber = degrees;
    name.textContent = `Angle of ${state.sample.columns[column]}`;
    value.textContent = `${degrees}°`;
  });
  return div("angle", name, slider, value);
}

/**
 * @param {PlayerStore} store
 * @param {(value: number) => void} move
 * @param {Record<string, string | number>} attributes
 */
function createSlider(store, move, attributes) {
  const slider = el("input", { type: "range", ...attributes });
  slider.addEventListener("input", () => move(slider.valueAsNumber));
  slider.addEventListener("pointerdown", ({ button }) => {
    if (button !== 0) return;
    store.set({ dragging: true, playing: false });
    const over = new AbortController();
    over.signal.onabort = () => store.set({ dragging: false });
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, () => over.abort(), { signal: over.signal });
    }
  });
  return slider;
}
