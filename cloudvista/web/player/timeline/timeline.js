/** The timeline: thumbnails, quality curves, the scrubber and the playback controls. */

/** @import { PlayerStore } from "../state.js" */
import { div, el, fill, plainButton } from "../../dom.js";
import { APPEARANCE } from "../state.js";
import { createPlayback, seek } from "./controls.js";
import { createBestButtons, createQualityCurves } from "./quality-curves.js";
import { createThumbnail } from "./thumbnails.js";

/** @param {PlayerStore} store */
export function createTimeline(store) {
  const strip = div("thumbnails");
  const scrubber = el("input", { type: "range", min: 0, "aria-label": "Frame" });
  scrubber.addEventListener("input", () => seek(store, scrubber.valueAsNumber));
  // A click on the playhead changes no value, but must still leave a hand-made view.
  scrubber.addEventListener("click", () => seek(store, scrubber.valueAsNumber));
  const timeline = div(
    "timeline",
    strip,
    div("track", createQualityCurves(store), scrubber),
    createPlayback(store, createBestButtons(store)),
  );

  store.watch(
    ["buffer", "index", "steered", "external"],
    ({ buffer, index, steered, external }) => {
      timeline.hidden = !buffer;
      timeline.classList.toggle("aside", steered !== null || external !== null);
      scrubber.max = String((buffer?.length ?? 1) - 1);
      scrubber.valueAsNumber = index;
    },
  );
  store.watch(["thumbnails", ...APPEARANCE], (state) => {
    const { thumbnails, buffer } = state;
    const buttons = thumbnails.map((shown) => {
      const index = shown.source?.index ?? 0;
      const name = `Go to frame ${(buffer?.offset ?? 0) + index}`;
      const click = () => seek(store, index);
      // The scrubber reaches the same frames, without a dozen more stops for the Tab key.
      const attributes = { tabindex: -1, "aria-label": name, title: name };
      const button = plainButton(createThumbnail(shown, state), click, attributes);
      button.style.setProperty("--at", String(index / Math.max((buffer?.length ?? 1) - 1, 1)));
      return button;
    });
    fill(strip, ...buttons);
  });
  return timeline;
}
