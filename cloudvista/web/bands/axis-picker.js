/** Choosing which columns are axes. */

/** @import { PageStore } from "../explorer/state.js" */
import { div, el, p, plainButton, refill, span } from "../dom.js";
import { whole } from "../numbers.js";
import { adjust, columnsOf, MAX_AXES, settingsOf } from "./state.js";

const MIN_AXES = 2;
const MAX_LISTED = 100;
const BEST = 8;

/** @param {PageStore} store */
export function createAxisPicker(store) {
  const title = el("summary");
  const name = "Find an axis";
  const search = el("input", {
    type: "search",
    placeholder: name,
    "aria-label": name,
    input: list,
  });
  const boxes = el("ul", { class: "axis-choices" });
  const more = p("hint");
  const reset = plainButton("Reset", () => adjust(store, { axes: undefined }));
  const best = plainButton(`The ${BEST} best ranked`, takeBest);

  function takeBest() {
    const columns = columnsOf(store.state);
    const axes = store.state.ranking?.slice(0, BEST).map(({ column }) => columns[column]);
    adjust(store, { axes });
  }

  function list() {
    const { state } = store;
    const [columns, { axes }] = [columnsOf(state), settingsOf(state)];
    const query = search.value.trim().toLowerCase();
    const found = [...columns.entries()].filter(([, one]) => one.toLowerCase().includes(query));
    const listed = found.filter(([, one], at) => at < MAX_LISTED || axes.includes(one));
    const items = listed.map(([at, column]) => {
      const checked = axes.includes(column);
      const disabled = checked ? axes.length <= MIN_AXES : axes.length >= MAX_AXES;
      const change = () =>
        adjust(store, { axes: checked ? axes.filter((one) => one !== column) : [...axes, column] });
      const box = el("input", { type: "checkbox", "data-key": at, checked, disabled, change });
      return el("li", {}, el("label", { class: "check" }, box, span("name", column)));
    });
    refill(boxes, items);
    title.textContent = `Axes: ${axes.length} of ${whole(columns.length)} columns`;
    const left = found.length - listed.length;
    more.textContent = found.length
      ? `${whole(left)} more. Search to find them.`
      : "No column matches.";
    more.hidden = found.length > 0 && !left;
    best.hidden = !state.ranking || columns.length <= BEST;
  }

  store.watch(["datasetId"], () => {
    search.value = "";
  });
  store.watch(["datasetId", "datasets", "bandSettings", "ranking"], list);
  return el("details", {}, title, search, boxes, more, div("row", best, reset));
}
