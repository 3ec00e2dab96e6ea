/** The player, for the explorer and for notebooks alike. It draws, and never fetches. */

/** @import { PlayerStore } from "./state.js" */
import { el } from "../dom.js";
import { counted, whole } from "../numbers.js";
import { startClock } from "./clock.js";
import { createLegend } from "./legend.js";
import { createPlot } from "./plot.js";
import { createTransport } from "./transport.js";

/** @param {PlayerStore} store */
export function createPlayer(store) {
  const badge = el("span", { class: "badge" });
  const facts = el("span", { class: "facts" });
  const player = el(
    "section",
    { class: "player", "aria-label": "Player" },
    el("header", {}, badge, facts),
    el("div", { class: "stage" }, createPlot(store)),
    createTransport(store),
    createLegend(store),
  );

  store.watch(["opening", "index", "loaded"], ({ opening, frames, index, loaded }) => {
    player.hidden = !opening;
    if (!opening || !frames[index]) return;
    const { rows, out_of_area, resolution } = frames[index];
    player.dataset.loaded = String(loaded);
    badge.classList.toggle("approximate", opening.approximate);
    badge.textContent = opening.approximate
      ? `Approximate: a sample of ${counted(rows, "row")}`
      : `Exact: all ${counted(rows, "row")}`;
    const loading = loaded < opening.frames ? ` · loading ${loaded} of ${opening.frames}` : "";
    facts.textContent = `${resolution} × ${resolution} cells · ${whole(out_of_area)} out of area${loading}`;
  });
  startClock(store);
  return player;
}
