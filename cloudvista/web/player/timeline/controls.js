/** Play, pause and step, by button and by key. */

/** @import { PlayerStore } from "../state.js" */
import { el, fill, icon, select } from "../../dom.js";
import { ICONS, iconButton } from "../../icons.js";
import { clamp, whole } from "../../numbers.js";
import { bindKeys } from "../../shortcuts.js";

const SPEEDS = [5, 15, 30, 60];

/**
 * Pause on a frame of the tour.
 * @param {PlayerStore} store
 * @param {number} index
 */
export function seek(store, index) {
  const { reel } = store.state;
  if (!reel) return;
  store.set({
    playing: false,
    steered: null,
    exhibit: null,
    index: clamp(index, 0, reel.length - 1),
  });
}

/**
 * @param {PlayerStore} store
 * @param {HTMLElement} middle what stands between the buttons and the speed
 */
export function createTransport(store, middle) {
  function toggle() {
    const { reel, index, playing } = store.state;
    if (!reel) return;
    if (playing) return store.set({ playing: false });
    const over = reel.ends && index === reel.length - 1;
    store.set({
      playing: true,
      steered: null,
      exhibit: null,
      direction: 1,
      index: over ? 0 : index,
    });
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
  const counter = el("span", { class: "counter" });
  const endless = el(
    "button",
    {
      type: "button",
      class: "toggle",
      title: "Go on past the last frame, making new ones as it plays",
      click: () => store.set({ endless: !store.state.endless }),
    },
    "Endless",
  );
  const speed = select(
    SPEEDS.map((fps) => [String(fps), `${fps} fps`]),
    String(store.state.fps),
    { "aria-label": "Speed", change: () => store.set({ fps: Number(speed.value) }) },
  );

  store.watch(["playing"], ({ playing }) => {
    fill(play, icon(playing ? ICONS.pause : ICONS.play));
    play.setAttribute("aria-label", playing ? "Pause" : "Play");
  });
  store.watch(["reel", "index"], ({ reel, index }) => {
    if (!reel) return;
    counter.textContent = `${whole(reel.offset + index)} / ${whole(reel.offset + reel.length - 1)}`;
  });
  store.watch(["reel", "endless"], (state) => {
    endless.hidden = !state.reel?.continues;
    endless.setAttribute("aria-pressed", String(state.endless));
  });

  return el(
    "div",
    { class: "transport" },
    iconButton("Previous frame", ICONS.back, back),
    play,
    iconButton("Next frame", ICONS.forward, forward),
    counter,
    middle,
    endless,
    speed,
  );
}
