/** The controls that the Groups and Bands tabs share. */

/** @import { PageStore } from "../state.js" */
/** @import { Control } from "./jobs.js" */
import { div, el, fill, p, plainButton, span } from "../../dom.js";
import { createProgress, message, noticeItems } from "../ui/widgets.js";

/**
 * @param {string} caption
 * @param {(value: number) => void} commit
 * @param {boolean} [live] whether to commit during a drag, and not only at its end
 */
export function createSlider(caption, commit, live = false) {
  /** @type {number[]} */
  let steps = [];
  /** @type {(value: number) => string} */
  let formatter = String;
  let dragged = false;
  const input = el("input", { type: "range", min: 0, "aria-label": caption });
  const output = span("count");

  function showValue() {
    output.textContent = steps.length ? formatter(steps[input.valueAsNumber]) : "";
    input.setAttribute("aria-valuetext", output.textContent);
  }
  input.addEventListener("input", showValue);
  input.addEventListener(live ? "input" : "change", () => commit(steps[input.valueAsNumber]));
  input.addEventListener("pointerdown", () => {
    dragged = true;
  });
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => {
      dragged = false;
    });
  }

  /**
   * @param {number[]} values from left to right; none disables it
   * @param {number} value
   * @param {(value: number) => string} [format]
   */
  function show(values, value, format = String) {
    // A result that arrives must not pull the thumb from under the pointer.
    if (dragged && values.length) return;
    [steps, formatter] = [values, format];
    input.max = String(Math.max(values.length - 1, 0));
    input.value = String(Math.max(values.indexOf(value), 0));
    input.disabled = values.length < 2;
    showValue();
  }
  const name = span("name", caption);
  return { element: el("label", { class: "slider" }, name, output, input), show };
}

/**
 * @param {number} first
 * @param {number} last
 */
export const range = (first, last) =>
  Array.from({ length: Math.max(last - first + 1, 0) }, (_, at) => first + at);

/**
 * A job's progress or failure, in place of `settled`, so that the controls below do not jump.
 * @param {PageStore} store
 * @param {"grouping" | "banding" | "baseline"} key
 * @param {Control} control
 * @param {HTMLElement} settled
 */
export function createJobStatus(store, key, { cancel, retry }, settled) {
  const meter = createProgress(store, cancel);
  const text = el("p");
  const again = plainButton("Try again", retry, { class: "link" });
  const problem = el("div", { class: "problem", role: "alert" }, text, again);
  const notices = el("ul", { class: "notices hint" });
  store.watch([key], (state) => {
    const { result, busy, error } = state[key];
    meter.show(busy);
    settled.hidden = Boolean(busy) || !result;
    problem.hidden = !error;
    fill(text, ...message(error ?? ""), error && result && " The last result is still on show.");
    fill(notices, ...noticeItems(result?.summary.notices));
  });
  return div("job", meter.element, settled, problem, notices);
}

/**
 * A summary's pane, or else why there is none.
 * @param {PageStore} store
 * @param {string} title of the tab
 * @param {HTMLElement[]} parts
 */
export function createSummaryPane(store, title, ...parts) {
  const pane = div("pane", ...parts);
  const none = p("hint", `${title} need the table. This tour came without one.`);
  store.watch(["datasetId"], ({ datasetId }) => {
    pane.hidden = !datasetId;
    none.hidden = Boolean(datasetId);
  });
  return div(title.toLowerCase(), pane, none);
}

/** @param {string[][]} pairs of a name and its value */
export function statList(pairs) {
  const items = pairs.flatMap(([name, text]) => [el("dt", {}, name), el("dd", {}, text)]);
  return el("dl", { class: "stats" }, ...items);
}
