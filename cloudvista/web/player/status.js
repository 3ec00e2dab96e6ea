/** Saying what the plot shows: all rows or the sample, and what is still to come. */

/** @import { ShownFrame } from "./frames/shown.js" */
/** @import { PlayerState, PlayerStore } from "./state.js" */
import { div, el, span } from "../dom.js";
import { compact, plural, whole } from "../numbers.js";

/**
 * @param {PlayerStore} store
 * @param {HTMLElement[]} headings
 */
export function createStatus(store, headings) {
  const badge = el("span", { class: "badge", "aria-live": "polite" });
  const facts = span("facts");

  store.watch(
    ["shown", "pending", "buffer", "index", "steered", "playing", "nextBuffer"],
    (state) => {
      const { shown, sample, external } = state;
      if (!shown) return;
      const { outOfArea, resolution } = shown.grid;
      const text = external?.badge ?? rowsText(shown, sample);
      // A screen reader would repeat it for every frame otherwise.
      if (badge.textContent !== text) badge.textContent = text;
      badge.classList.toggle("approximate", !shown.exact);
      const waiting = external ? null : waitingText(state);
      facts.classList.toggle("waiting", waiting !== null);
      const kind = state.steered && !external ? "your view" : `${resolution}² cells`;
      // The line can break before the dot only, so a narrow header drops the second part whole.
      const parts = [`${whole(outOfArea)} out of area`, `· ${kind}`];
      facts.textContent = waiting ?? parts.map((part) => part.replaceAll(" ", "\u00a0")).join(" ");
    },
  );
  return div("status", ...headings, badge, facts);
}

/**
 * @param {ShownFrame} shown
 * @param {PlayerState["sample"]} sample
 */
function rowsText({ exact, grid: { rows } }, sample) {
  if (exact) return `Exact: all ${plural(rows, "row")}`;
  if (rows === sample?.population) return `Preview of all ${plural(rows, "row")}`;
  return `Sample: ${whole(rows)}${sample ? ` of ${compact(sample.population)}` : ""} rows`;
}

/** @param {PlayerState} state */
function waitingText({ pending, steered, buffer, index, playing, endless, nextBuffer }) {
  if (pending || steered || !buffer) return pending;
  if (!buffer.frames.has(index)) return `Loading frame ${whole(buffer.offset + index)}…`;
  const stalled =
    playing && endless && buffer.continues && index === buffer.length - 1 && !nextBuffer;
  return stalled ? "Making the next frames…" : null;
}
