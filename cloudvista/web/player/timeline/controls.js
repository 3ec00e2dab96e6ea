/** Play, pause and step, by button and by key. */

/** @import { PlayerStore } from "../state.js" */
import { div, el, fill, icon, plainButton, select, span } from "../../dom.js";
import { ICONS, iconButton } from "../../icons.js";
import { clamp, whole } from "../../numbers.js";
import { bindKeys } from "../../shortcuts.js";

const SPEEDS = [5, 15, 30, 60];
const ON_TOUR = { steered: null, external: null };

/**
 * Pause on a frame of the tour.
 * @param {PlayerStore} store
 * @param {number} index
 */
export function seek(store, index) {
  const { buffer } = store.state;
  if (!buffer) return;
  store.set({ ...ON_TOUR, playing: false, index: clamp(index, 0, buffer.length - 1) });
}

/**
 * @param {PlayerStore} store
 * @param {HTMLElement} middle what stands between the buttons and the speed
 */
export function createPlayback(store, middle) {
  function toggle() {
    const { buffer, index, playing } = store.state;
    if (!buffer) return;
    if (playing) return store.set({ playing: false });
    const over = buffer.ends && index === buffer.length - 1;
    store.set({ ...ON_TOUR, playing: true, direction: 1, index: over ? 0 : index });
  }
  const back = () => seek(store, store.state.index - 1);
  const forward = () => seek(store, store.state.index + 1);
  bindKeys({
    " ": toggle,
    ArrowLeft: back,
    ArrowRight: forward,
    Home: () => seek(store, 0),
    End: () => seek(store, Infinity),
  });

  const play = el("button", { type: "button", class: "round primary", click: toggle });
  const counter = span("counter");
  const endless = plainButton("Endless", () => store.set({ endless: !store.state.endless }), {
    class: "toggle",
    title: "Go on past the last frame, making new ones as it plays",
  });
  const speed = select(
    SPEEDS.map((fps) => [String(fps), `${fps} fps`]),
    String(store.state.fps),
    { "aria-label": "Speed", change: () => store.set({ fps: Number(speed.value) }) },
  );

  store.watch(["playing"], ({ playing }) => {
    fill(play, icon(playing ? ICONS.pause : ICONS.play));
    play.setAttribute("aria-label", playing ? "Pause" : "Play");
  });
  store.watch(["buffer", "index"], ({ buffer, index }) => {
    if (!buffer) return;
    counter.textContent = `${whole(buffer.offset + index)} / ${whole(buffer.offset + buffer.length - 1)}`;
  });
  store.watch(["buffer", "endless"], (state) => {
    endless.hidden = !state.buffer?.continues;
    endless.setAttribute("aria-pressed", String(state.endless));
  });

  return div(
    "playback",
    iconButton("Previous frame", ICONS.back, back),
    play,
    iconButton("Next frame", ICONS.forward, forward),
    counter,
    middle,
    endless,
    speed,
  );
}
