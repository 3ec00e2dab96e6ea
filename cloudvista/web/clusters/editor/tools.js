/** The choice of what the pointer does, and the editor's keys. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { Mode } from "../state.js" */
import { el } from "../../dom.js";
import { attempt } from "../../explorer/service/resources.js";
import { ICONS, iconButton } from "../../icons.js";
import { bindKeys } from "../../shortcuts.js";
import { isDrawTool, TAB } from "../state.js";
import { deleteChosen, undoOrRedo } from "./commands.js";

const TOOLS = [
  { tool: "steer", name: "Steer", key: "v", path: ICONS.steer },
  { tool: "lasso", name: "Lasso", key: "l", path: ICONS.lasso },
  { tool: "polygon", name: "Polygon", key: "p", path: ICONS.polygon },
];

/**
 * @param {PageStore} store
 * @param {string} tool
 */
function pickTool(store, tool) {
  store.set(isDrawTool(tool) ? { tool, playing: false, tab: TAB, pane: "regions" } : { tool });
}

/**
 * @param {PageStore} store
 * @param {Mode} mode
 */
export function pickMode(store, mode) {
  store.set({ mode });
  pickTool(store, isDrawTool(store.state.tool) ? store.state.tool : "lasso");
}

/** @param {PageStore} store */
export function createToolPicker(store) {
  /** @param {string} tool */
  function pick(tool) {
    pickTool(store, tool);
    // The keys then draw at once.
    const plot = document.querySelector(".plot");
    if (tool === "polygon" && plot instanceof HTMLElement) plot.focus({ preventScroll: true });
  }
  const buttons = TOOLS.map(({ tool, name, key, path }) => {
    const button = iconButton(name, path, () => pick(tool));
    button.title = `${name} (${key.toUpperCase()})`;
    bindKeys({ [key]: () => pick(tool) });
    store.watch(["tool"], (state) =>
      button.setAttribute("aria-pressed", String(state.tool === tool)),
    );
    return button;
  });
  return el("div", { class: "tools", role: "group", "aria-label": "Tool" }, ...buttons);
}

/** @param {PageStore} store */
export function bindEditorKeys(store) {
  const editing = () => store.state.tab === TAB && store.state.pane === "regions";
  /** @type {(from: "undoStack" | "redoStack") => () => void} */
  const restore = (from) => () => editing() && attempt(store, () => undoOrRedo(store, from));
  bindKeys({
    1: () => pickMode(store, "new"),
    2: () => pickMode(store, "add"),
    3: () => pickMode(store, "erase"),
    4: () => pickMode(store, "split"),
    Delete: () => editing() && deleteChosen(store),
    "Ctrl+z": restore("undoStack"),
    "Ctrl+Shift+z": restore("redoStack"),
    "Ctrl+y": restore("redoStack"),
  });
}
