/** Play, pause, step and scrub, by button and by key. */

/** @import { PlayerStore } from "./state.js" */
import { el, fill, icon, select } from "../dom.js";

const ICONS = {
  play: "M4 2l10 6-10 6z",
  pause: "M3.500 2h3v12h-3zM9.500 2h3v12h-3z",
  back: "M3 3h2v10H3zM13 3v10L6 8z",
  forward: "M11 3h2v10h-2zM3 3v10l7-5z",
};
const SPEEDS = [5, 15, 30, 60];

/** @param {PlayerStore} store */
export function createTransport(store) {
  /** @param {number} index */
  const seek = (index) =>
    store.set({ playing: false, index: Math.max(0, Math.min(index, store.state.loaded - 1)) });
  const toggle = () => store.set({ playing: !store.state.playing });
  /** @type {Record<string, () => void>} */
  const keys = {
    " ": toggle,
    ArrowLeft: () => seek(store.state.index - 1),
    ArrowRight: () => seek(store.state.index + 1),
    Home: () => seek(0),
    End: () => seek(Infinity),
  };

  const play = el("button", { type: "button", class: "round primary", click: toggle });
  const scrubber = el("input", { type: "range", min: 0, "aria-label": "Frame" });
  scrubber.addEventListener("input", () => {
    seek(scrubber.valueAsNumber);
    scrubber.valueAsNumber = store.state.index;
  });
  const counter = el("span", { class: "counter" });
  const speed = select(
    SPEEDS.map((fps) => [String(fps), `${fps} fps`]),
    String(store.state.fps),
    { "aria-label": "Speed", change: () => store.set({ fps: Number(speed.value) }) },
  );

  store.watch(["playing"], ({ playing }) => {
    fill(play, icon(playing ? ICONS.pause : ICONS.play));
    play.setAttribute("aria-label", playing ? "Pause" : "Play");
  });
  store.watch(["opening", "index"], ({ opening, index }) => {
    scrubber.max = String((opening?.frames ?? 1) - 1);
    scrubber.valueAsNumber = index;
    counter.textContent = `frame ${index} / ${scrubber.max}`;
  });
  document.addEventListener("keydown", (event) => {
    const target = /** @type {Element} */ (event.target);
    const own = event.key === " " ? "button, summary, a, " : "";
    const taken = target.closest(`${own}dialog, select, textarea, input:not([type=range])`);
    if (taken || event.altKey || event.ctrlKey || event.metaKey || !store.state.opening) return;
    if (!Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  });

  /** @type {(name: string, path: string, click: () => void) => HTMLElement} */
  const stepper = (name, path, click) =>
    el("button", { type: "button", class: "round", "aria-label": name, click }, icon(path));
  return el(
    "div",
    { class: "transport" },
    stepper("Previous frame", ICONS.back, keys.ArrowLeft),
    play,
    stepper("Next frame", ICONS.forward, keys.ArrowRight),
    scrubber,
    counter,
    speed,
  );
}
