/** Light and dark. The page follows the system until the user chooses the other. */

/** @import { PlayerStore } from "./state.js" */
import { ICONS, iconButton } from "../icons.js";
import { readStored, writeStored } from "../storage.js";

const LIGHT_SYSTEM = matchMedia("(prefers-color-scheme: light)");
const systemTheme = () => (LIGHT_SYSTEM.matches ? "light" : "dark");

/** @returns {"dark" | "light"} */
export function preferredTheme() {
  const chosen = readStored("theme");
  return chosen === "dark" || chosen === "light" ? chosen : systemTheme();
}

/** @param {PlayerStore} store */
export function createThemeSwitch(store) {
  LIGHT_SYSTEM.addEventListener("change", () => store.set({ theme: preferredTheme() }));
  store.watch(["theme"], ({ theme }) => {
    document.documentElement.dataset.theme = theme;
  });
  return iconButton("Switch theme", ICONS.theme, () => {
    const theme = store.state.theme === "dark" ? "light" : "dark";
    writeStored("theme", theme === systemTheme() ? null : theme);
    store.set({ theme });
  });
}
