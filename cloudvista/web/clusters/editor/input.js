/** Drawing with a mouse, a finger or the keys. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { Edit } from "./edits.js" */
/** @import { Mode } from "../state.js" */
import { attempt } from "../../explorer/service/resources.js";
import { clamp } from "../../numbers.js";
import { cellAt, distance, toDisplay } from "../../player/plot/coordinates.js";
import { isOpen, rounded } from "../maps/paths.js";
import { drawingHere } from "../overlay/shown-map.js";
import { isDrawTool } from "../state.js";
import { finishStroke } from "./commands.js";
import { commit } from "./drawings.js";
import { applyStroke } from "./edits.js";
import { startHandleDrag } from "./handles.js";

const STEP_PIXELS = 4; // between a lasso's corners; less movement is a click
const HIT_PIXELS = { fine: 7, touch: 16 };
const KEY_STEP = 0.04;
const FINE_KEY_STEP = 0.005;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * @param {PageStore} store
 * @param {HTMLElement} plot
 * @returns {undefined}
 */
export function listenForStrokes(store, plot) {
  /** @type {number[][]} */
  let path = [];
  /** @type {Mode} */
  let mode = "new";
  /** @type {number | null} the one that is down */
  let pointer = null;
  /** @type {ReturnType<typeof startHandleDrag>} */
  let drag = null;
  /** @type {number[] | null} */
  let draggedTo = null;
  let touching = false;
  let due = 0;

  /** @param {number} pixels */
  const toUnits = (pixels) => (2 * pixels) / plot.clientWidth;
  /** @param {number[][]} corners */
  const strokeOf = (corners) => {
    const line = store.state.tool === "lasso" ? isOpen(corners) : corners.length === 2;
    return { path: corners, mode, cuts: mode === "split" && line };
  };

  /**
   * Pointers report faster than the page draws, and counting once a frame is enough.
   * @param {() => Edit | string | null} pendingEdit
   */
  function preview(pendingEdit) {
    cancelAnimationFrame(due);
    due = requestAnimationFrame(() => {
      const edit = pendingEdit();
      store.set({ pendingEdit: typeof edit === "string" ? null : edit });
    });
  }

  /** @param {number[]} [tip] where the next corner would be */
  function extend(tip) {
    const stroke = strokeOf(tip ? [...path, tip] : [...path]);
    store.set({ stroke, dragging: true });
    preview(() => {
      const drawing = drawingHere(store.state);
      return drawing && applyStroke(drawing, stroke, store.state.cluster);
    });
  }

  function reset() {
    if (!path.length && !drag) return;
    cancelAnimationFrame(due);
    [path, pointer, drag, draggedTo] = [[], null, null, null];
    store.set({ stroke: null, pendingEdit: null, dragging: false });
  }

  function finish() {
    const stroke = strokeOf(path);
    reset();
    // Deselect after a touch, or starting the next outline nearby would grab this one's handles.
    const deselect = touching && mode === "new";
    attempt(store, async () => {
      await finishStroke(store, stroke);
      if (deselect) store.set({ cluster: null });
    });
  }

  /**
   * @param {number[]} point
   * @param {number} reach how near to the first or last corner closes the polygon
   */
  function addCorner(point, reach) {
    const ends = path.length ? [path[0], path[path.length - 1]] : [];
    if (!ends.some((end) => distance(end, point) <= reach)) {
      path.push(point);
      extend();
    } else if (path.length > 1) finish();
  }

  /** @param {number[]} point */
  function choose([u, v]) {
    const { shownMap } = store.state;
    store.set({ cluster: shownMap?.owners[cellAt(u, v, shownMap.map.resolution)] || null });
  }

  plot.addEventListener("pointerdown", (event) => {
    if (!isDrawTool(store.state.tool) || event.button !== 0 || pointer !== null) return;
    plot.setPointerCapture(event.pointerId);
    store.set({ playing: false, cursor: null });
    pointer = event.pointerId;
    touching = event.pointerType === "touch";
    const point = rounded(toDisplay(plot, event));
    const reach = toUnits(touching ? HIT_PIXELS.touch : HIT_PIXELS.fine);
    if (!path.length) {
      mode = event.shiftKey ? "add" : store.state.mode;
      if (event.altKey) mode = "erase";
      drag = mode === "new" ? startHandleDrag(store.state, plot, point, reach) : null;
    }
    if (!drag) addCorner(point, reach);
  });

  plot.addEventListener("pointermove", (event) => {
    if (!(path.length || drag) || (pointer !== null && event.pointerId !== pointer)) return;
    const point = rounded(toDisplay(plot, event));
    if (drag) {
      const move = drag;
      draggedTo = point;
      store.set({ dragging: true });
      preview(() => move(point));
    } else if (store.state.tool === "polygon") extend(point);
    else if (distance(point, path[path.length - 1]) >= toUnits(STEP_PIXELS)) {
      path.push(point);
      extend();
    }
  });

  plot.addEventListener("pointerup", ({ pointerId }) => {
    if (pointerId !== pointer) return;
    pointer = null;
    if (drag) {
      const edit = draggedTo && drag(draggedTo);
      reset();
      if (edit) commit(store, edit.drawing, store.state.drawings[0], store.state.cluster);
    } else if (store.state.tool === "lasso" && path.length > 1) finish();
    else if (store.state.tool === "lasso" && path.length) {
      choose(path[0]);
      reset();
    }
  });
  plot.addEventListener("pointercancel", () => {
    reset();
    pointer = null;
  });

  plot.addEventListener("keydown", (event) => {
    const { key, shiftKey } = event;
    if (store.state.tool !== "polygon" && !(key === "Escape" && (path.length || drag))) return;
    const cursor = store.state.cursor ?? path.at(-1) ?? [0, 0];
    if (Object.hasOwn(ARROWS, key)) {
      const stride = shiftKey ? FINE_KEY_STEP : KEY_STEP;
      const moved = rounded(cursor.map((at, i) => clamp(at + stride * ARROWS[key][i], -1, 1)));
      store.set({ cursor: moved });
      if (path.length) extend(moved);
    } else if (key === " ") {
      if (!path.length) mode = store.state.mode;
      store.set({ cursor, playing: false });
      addCorner(cursor, 0);
    } else if (!path.length && !drag) return;
    else if (key === "Enter" && !drag) finish();
    else if (key === "Escape" || (key === "Backspace" && path.length < 2)) reset();
    else if (key === "Backspace") {
      path.pop();
      extend();
    } else return;
    event.preventDefault();
    event.stopPropagation();
  });

  store.watch(["tool"], ({ tool }) => {
    if (isDrawTool(tool)) plot.tabIndex = 0;
    else plot.removeAttribute("tabindex");
    store.set({ cursor: null });
  });
  // A half-drawn outline means nothing on another view.
  store.watch(["tool", "steered", "index", "external", "datasetId", "undoStack"], reset);
}
