/** Saying what the plot shows: all rows or the sample, and what is still to come. */

/** @import { PlayerState, PlayerStore } from "./state.js" */
import { el } from "../dom.js";
import { compact, plural, whole } from "../numbers.js";

/**
 * @param {PlayerStore} store
 * @param {HTMLElement[]} headings
 */
export function createStatus(store, headings) {
  const element = el("span", { class: "badge", "aria-live": "polite" });
  const facts = el("span", { class: "facts" });

  store.watch(
    ["shown", "pending", "buffer", "index", "steered", "playing", "nextBuffer"],
    (state) => {
      const { shown, sample, external } = state;
      if (!shown) return;
      const { rows, outOfArea, resolution } = shown.grid;
      const described = shown.exact
        ? `Exact: all ${plural(rows, "row")}`
        : rows === sample?.population
          ? `Preview of all ${plural(rows, "row")}`
          : `Sample: ${whole(rows)}${sample ? ` of ${compact(sample.population)}` : ""} rows`;
      const badge = external?.badge ?? described;
      // A screen reader would repeat it for every frame otherwise.
      if (element.textContent !== badge) element.textContent = badge;
      element.classList.toggle("approximate", !shown.exact);
      const waiting = external ? null : waitingText(state);
      facts.classList.toggle("waiting", waiting !== null);
      const kind = state.steered && !external ? "your view" : `${resolution}² cells`;
      // The line can break before the dot only, so a narrow header drops the second part whole.
      const parts = [`${whole(outOfArea)} out of area`, `· ${kind}`];
      facts.textContent = waiting ?? parts.map((part) => part.replaceAll(" ", "\u00a0")).join(" ");
    },
  );
  return el("div", { class: "status" }, ...headings, element, facts);
}

/** @param {PlayerState} state */
function waitingText({ pending, steered, buffer, index, playing, endless, nextBuffer }) {
  if (pending || steered || !buffer) return pending;
  if (!buffer.frames.has(index)) return `Loading frame ${whole(buffer.offset + index)}…`;
  const stalled =
    playing && endless && buffer.continues && index === buffer.length - 1 && !nextBuffer;
  return stalled ? "Making the next frames…" : null;
}
