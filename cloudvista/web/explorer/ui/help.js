/** The list of gestures and keys. */

import { el, plainButton } from "../../dom.js";
import { bindKeys } from "../../shortcuts.js";

const GESTURES = [
  ["Drag an axis's tip", "Its alpha and theta. Along its line, or with Shift, alpha only"],
  ["Drag an axis's name", "Its theta only"],
  ["Drag the plot", "Pan"],
  ["Wheel or pinch", "Zoom"],
  ["Double-click", "Fit to the rows"],
  ["Shift or Alt while drawing", "Add to the chosen cluster, or erase"],
  ["Click a glyph", "Open its group. Click again for one that lies under it"],
  ["Drag a name above the bands", "Move that axis. The arrow keys do so too"],
];
const KEYS = [
  ["Space", "Play or pause"],
  ["← → Home End", "Step through the tour"],
  ["[ ]", "Choose an axis"],
  ["W S", "Raise or lower its alpha"],
  ["A D", "Turn it"],
  ["+ − F", "Zoom in, zoom out, fit"],
  ["Shift+arrows", "Pan"],
  ["B", "Bookmark the view"],
  ["↑ ↓ 0", "On a slider: the next column, or alpha to zero"],
  ["V L P", "Steer, lasso, polygon"],
  ["1 2 3 4", "Draw a new cluster, add, erase, split"],
  ["Arrows Space Enter", "With the polygon: move, place a corner, close"],
  ["Backspace Esc", "Take back a corner, or the outline"],
  ["Delete", "Delete the chosen cluster"],
  ["Ctrl+Z Ctrl+Y", "Undo, redo"],
];

/** The button, and the dialog that it opens. */
export function createHelp() {
  const entries = [
    ...GESTURES.map(([how, what]) => [el("dt", {}, how), el("dd", {}, what)]),
    ...KEYS.map(([keys, what]) => [
      el("dt", {}, ...keys.split(" ").map((key) => el("kbd", {}, key))),
      el("dd", {}, what),
    ]),
  ];
  /** @type {HTMLDialogElement} */
  const dialog = el(
    "dialog",
    { class: "help", closedby: "any", "aria-label": "Gestures and keys" },
    // Otherwise Close gets the focus, and a short window opens scrolled to the end.
    el("h3", { tabindex: -1, autofocus: true }, "Gestures and keys"),
    el("dl", {}, ...entries.flat()),
    el(
      "footer",
      {},
      plainButton("Close", () => dialog.close()),
    ),
  );
  const open = () => dialog.showModal();
  bindKeys({ "?": open });
  return [plainButton("Gestures and keys", open, { class: "link" }), dialog];
}
