/** Shared widgets: buttons that call the service, progress bars and the service's messages. */

/** @import { Attributes } from "../../dom.js" */
/** @import { Progress } from "../service/api.js" */
/** @import { PageStore } from "../state.js" */
import { div, el, fill, plainButton, span } from "../../dom.js";
import { attempt } from "../service/resources.js";

/**
 * A button whose failure is shown.
 * @param {PageStore} store
 * @param {string} text
 * @param {() => unknown} action
 * @param {Attributes} [attributes]
 */
export function actionButton(store, text, action, attributes = {}) {
  return plainButton(text, () => attempt(store, action), { ...attributes });
}

/**
 * One of the service's sentences. It marks the name of an option with backticks.
 * @param {string} text
 */
export function message(text) {
  return text
    .split(/`(\w+)`/)
    .map((part, at) => (at % 2 ? el("em", {}, part.replaceAll("_", " ")) : part));
}

/** @param {string[]} [notices] */
export const noticeItems = (notices = []) => notices.map((text) => el("li", {}, ...message(text)));

/** @param {Progress} progress */
export function progressBar({ step, fraction }) {
  const share = span("count", `${Math.round(100 * fraction)}%`);
  return div(
    "progress",
    el("span", {}, `${step}… `, share),
    el("progress", { value: fraction, "aria-label": step }),
  );
}

/**
 * A progress bar with a Cancel button, which is never rebuilt so that no click is lost.
 * @param {PageStore} store
 * @param {() => unknown} cancel
 */
export function createProgress(store, cancel) {
  const bar = el("div");
  const element = el(
    "div",
    { class: "working", hidden: true },
    bar,
    actionButton(store, "Cancel", cancel),
  );
  /** @param {Progress | null} progress */
  function show(progress) {
    element.hidden = !progress;
    fill(bar, progress && progressBar(progress));
  }
  return { element, show };
}
