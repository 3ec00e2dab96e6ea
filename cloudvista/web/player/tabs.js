/** The side panel and its tabs. */

/** @import { PlayerStore } from "./state.js" */
import { el, plainButton } from "../dom.js";

/** @typedef {{id: string, title: string, content: HTMLElement}} Tab */

/**
 * @param {PlayerStore} store
 * @param {Tab[]} tabs
 */
export function createTabs(store, tabs) {
  /** @param {KeyboardEvent} event */
  function keydown({ key }) {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    const step = key === "ArrowLeft" ? -1 : 1;
    const at = tabs.findIndex(({ id }) => id === store.state.tab);
    const next = (at + step + tabs.length) % tabs.length;
    store.set({ tab: tabs[next].id });
    buttons[next].focus();
  }

  const buttons = tabs.map(({ id, title }) => {
    const click = () => store.set({ tab: id });
    return plainButton(title, click, { role: "tab", "aria-controls": `tab-${id}` });
  });
  const panels = tabs.map(({ id, title, content }) =>
    el("div", { role: "tabpanel", id: `tab-${id}`, "aria-label": title }, content),
  );
  store.watch(["tab"], ({ tab }) => {
    for (const [at, { id }] of tabs.entries()) {
      buttons[at].setAttribute("aria-selected", String(id === tab));
      buttons[at].tabIndex = id === tab ? 0 : -1;
      panels[at].hidden = id !== tab;
    }
  });
  const list = el("div", { role: "tablist", hidden: tabs.length < 2, keydown }, ...buttons);
  return el("aside", { class: "panel" }, list, ...panels);
}
