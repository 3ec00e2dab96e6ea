/** Keys that work anywhere on the page, unless the focused control has its own use for them. */

const TYPING = "dialog, select, textarea, input:not([type=range], [type=checkbox])";
const PRESSED_BY_SPACE = "button, summary, a, [type=checkbox]";
const MOVED_BY_ARROWS = "[type=range], [role=tab]";

/**
 * @param {Record<string, () => void>} actions by `event.key`. "Shift+" may precede an arrow, and
 * "Ctrl+" or "Ctrl+Shift+" a small letter; Command counts as Ctrl
 */
export function bindKeys(actions) {
  document.addEventListener("keydown", (event) => {
    const { key, shiftKey, target } = event;
    // AltGr, which many layouts need for brackets, reports both Ctrl and Alt.
    const altGraph = event.getModifierState("AltGraph");
    if (event.altKey && !altGraph) return;
    const ctrl = (event.ctrlKey || event.metaKey) && !altGraph;
    const shift = shiftKey && (ctrl || key.startsWith("Arrow")) ? "Shift+" : "";
    const name = ctrl ? `Ctrl+${shift}${key.toLowerCase()}` : shift + key;
    if (!Object.hasOwn(actions, name)) return;
    const selectors = [TYPING];
    if (key === " ") selectors.push(PRESSED_BY_SPACE);
    if (/^(Arrow|Home|End)/.test(key)) selectors.push(MOVED_BY_ARROWS);
    if (target instanceof Element && target.closest(selectors.join())) return;
    event.preventDefault();
    actions[name]();
  });
}
