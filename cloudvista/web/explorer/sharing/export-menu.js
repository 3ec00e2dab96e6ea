/** The menu that shares what is on show: as a link, a picture, an animation or numbers. */

/** @import { PageStore } from "../state.js" */
import { el } from "../../dom.js";
import { ICONS, iconButton } from "../../icons.js";
import { actionButton } from "../ui/widgets.js";
import { saveAnimation, savePicture, saveView } from "./exports.js";
import { linkTo } from "./link.js";

/** @param {PageStore} store */
export function createExportMenu(store) {
  /** @type {(text: string, action: () => unknown) => HTMLButtonElement} */
  const item = (text, action) =>
    actionButton(store, text, () => {
      menu.hidePopover();
      return action();
    });

  async function copyLink() {
    const link = linkTo({ ...store.state, playing: false });
    try {
      await navigator.clipboard.writeText(link);
      store.set({ notice: "The link is copied." });
    } catch {
      // The clipboard is closed to a page that came over plain HTTP from another machine.
      prompt("Copy this link:", link);
    }
  }

  /** @param {"gif" | "webp"} kind */
  async function animate(kind) {
    store.set({ notice: "Making the animation…" });
    let notice = null;
    try {
      notice = await saveAnimation(store.state, kind);
    } finally {
      store.set({ notice });
    }
  }

  const animations = [
    item("Tour as GIF", () => animate("gif")),
    item("Tour as WebP", () => animate("webp")),
  ];
  /** @type {HTMLElement} */
  const menu = el(
    "div",
    { class: "menu", popover: "auto" },
    item("Copy link", copyLink),
    item("Picture as PNG", () => savePicture(store.state)),
    ...animations,
    item("View as JSON", () => saveView(store.state)),
  );
  const opener = iconButton("Share and export", ICONS.download, () => {
    const { bottom, right } = opener.getBoundingClientRect();
    menu.style.inset = `${bottom + 4}px ${document.documentElement.clientWidth - right}px auto auto`;
  });
  opener.popoverTargetElement = menu;
  store.watch(["buffer"], ({ buffer }) => {
    for (const button of animations) button.disabled = !buffer || buffer.preview;
  });
  return el("div", {}, opener, menu);
}
