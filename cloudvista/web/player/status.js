/** Saying what the plot shows: all rows or the sample, and what is still to come. */

/** @import { PlayerState, PlayerStore } from "./state.js" */
import { el } from "../dom.js";
import { compact, counted, whole } from "../numbers.js";

/**
 * @param {PlayerStore} store
 * @param {HTMLElement[]} headings
 */
export function createStatus(store, headings) {
  const badge = el("span", { class: "badge", "aria-live": "polite" });
  const facts = el("span", { class: "facts" });

  store.watch(["shown", "pending", "reel", "index", "steered", "playing", "sequel"], (state) => {
    const { shown, sample, exhibit } = state;
    if (!shown) return;
    const { rows, outOfArea, resolution } = shown.grid;
    const own = shown.exact
      ? `Exact: all ${counted(rows, "row")}`
      : rows === sample?.population
        ? `Preview of all ${counted(rows, "row")}`
        : `Sample: ${whole(rows)}${sample ? ` of ${compact(sample.population)}` : ""} rows`;
    const claim = exhibit?.claim ?? own;
    // A screen reader would repeat it for every frame otherwise.
    if (badge.textContent !== claim) badge.textContent = claim;
    badge.classList.toggle("approximate", !shown.exact);
    const waiting = exhibit ? null : awaited(state);
    facts.classList.toggle("waiting", waiting !== null);
    const kind = state.steered && !exhibit ? "your view" : `${resolution}² cells`;
    // The line can break before the dot only, so a narrow header drops the second part whole.
    const parts = [`${whole(outOfArea)} out of area`, `· ${kind}`];
    facts.textContent = waiting ?? parts.map((part) => part.replaceAll(" ", "\u00a0")).join(" ");
  });
  return el("div", { class: "status" }, ...headings, badge, facts);
}

/** @param {PlayerState} state */
function awaited({ pending, steered, reel, index, playing, endless, sequel }) {
  if (pending || steered || !reel) return pending;
  if (!reel.frames.has(index)) return `Loading frame ${whole(reel.offset + index)}…`;
  const stalled = playing && endless && reel.continues && index === reel.length - 1 && !sequel;
  return stalled ? "Making the next frames…" : null;
}
