/** The axes' names, which reorder them when dragged or moved with the arrow keys. */

/** @import { PageStore } from "../explorer/state.js" */
/** @import { Layout } from "./layout.js" */
import { el, fill, span } from "../dom.js";
import { clamp } from "../numbers.js";
import { adjust, moved, settingsOf } from "./state.js";

const STAGGER_BELOW = 96; // pixels; closer names alternate between two lines
const SUFFIX_LENGTH = 3; // stays when a name is cut, since long names often differ only there
const SCROLL_ZONE = 28;
const SCROLL_STEP = 14;

/**
 * @param {PageStore} store
 * @param {HTMLElement} scroller
 */
export function createHandles(store, scroller) {
  const element = el("div", { class: "axis-names", role: "group", "aria-label": "Axes" });
  /** @type {Map<string, HTMLButtonElement>} */
  let buttons = new Map();
  /** @type {Layout | null} */
  let layout = null;

  /**
   * @param {string} name
   * @param {number} place
   */
  const put = (name, place) =>
    adjust(store, { axes: moved(settingsOf(store.state).axes, name, place) });

  /** @param {string} name */
  function handleOf(name) {
    const title = `${name}: drag it, or press ← or →, to move the axis`;
    const letters = [...name];
    const start = span("start", letters.slice(0, -SUFFIX_LENGTH).join(""));
    const ending = letters.slice(-SUFFIX_LENGTH).join("");
    const button = el("button", { type: "button", title }, start, ending);
    const dragging = () => store.state.draggedAxis?.name === name;
    let dragOffset = 0;
    /** @param {PointerEvent} event */
    const placeOf = ({ clientX }) =>
      layout ? (clientX - element.getBoundingClientRect().left - layout.margin) / layout.gap : 0;

    button.addEventListener("pointerdown", (event) => {
      if (event.button !== 0 || store.state.draggedAxis) return;
      const place = settingsOf(store.state).axes.indexOf(name);
      dragOffset = placeOf(event) - place;
      button.setPointerCapture(event.pointerId);
      store.set({ draggedAxis: { name, place }, hoveredBand: null });
    });
    button.addEventListener("pointermove", (event) => {
      if (!dragging()) return;
      const { left, right } = scroller.getBoundingClientRect();
      if (event.clientX > right - SCROLL_ZONE) scroller.scrollLeft += SCROLL_STEP;
      if (event.clientX < left + SCROLL_ZONE) scroller.scrollLeft -= SCROLL_STEP;
      store.set({
        draggedAxis: { name, place: clamp(placeOf(event) - dragOffset, 0, buttons.size - 1) },
      });
    });
    button.addEventListener("pointerup", () => {
      if (dragging()) put(name, store.state.draggedAxis?.place ?? 0);
    });
    button.addEventListener("pointercancel", () => store.set({ draggedAxis: null }));
    button.addEventListener("keydown", (event) => {
      if (event.key === "Escape") return store.set({ draggedAxis: null });
      const at = settingsOf(store.state).axes.indexOf(name);
      /** @type {Record<string, number>} */
      const places = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: buttons.size - 1 };
      if (!(event.key in places) || event.altKey) return;
      event.preventDefault();
      event.stopPropagation();
      put(name, places[event.key]);
      button.scrollIntoView({ block: "nearest", inline: "nearest" });
    });
    return button;
  }

  /** @param {Layout} next */
  function show(next) {
    layout = next;
    const { axes, gap, margin } = next;
    const { draggedAxis } = store.state;
    const before = [...element.children];
    buttons = new Map(axes.map(({ name }) => [name, buttons.get(name) ?? handleOf(name)]));
    const order = [...buttons.values()];
    const differs = order.length !== before.length || order.some((one, at) => one !== before[at]);
    // Moving an element in the document would end its drag.
    if (differs && !draggedAxis) {
      const focused = order.find((button) => button === document.activeElement);
      fill(element, ...order);
      focused?.focus({ preventScroll: true });
    }
    const staggered = gap < STAGGER_BELOW;
    element.classList.toggle("staggered", staggered);
    for (const [at, { name, x }] of axes.entries()) {
      const button = order[at];
      const room = (staggered ? 2 * gap : gap) - 6;
      const outer = at === 0 || at === axes.length - 1;
      button.style.left = `${x}px`;
      button.style.maxWidth = `${outer ? Math.min(room, 2 * margin - 4) : room}px`;
      button.classList.toggle("raised", staggered && at % 2 === 0);
      button.classList.toggle("dragged", name === draggedAxis?.name);
      button.setAttribute("aria-label", `${name}, axis ${at + 1} of ${axes.length}`);
    }
  }
  return { element, show };
}
