/** The banners over the page: an error until it is dismissed, and a passing notice. */

/** @import { PageStore } from "../state.js" */
import { el, fill, plainButton } from "../../dom.js";
import { message } from "./widgets.js";

const NOTICE_MS = 4000;

/** @param {PageStore} store */
export function createErrorBanner(store) {
  const text = el("p");
  const dismiss = plainButton("Dismiss", () => store.set({ error: null }));
  const banner = el("div", { class: "banner problem", role: "alert" }, text, dismiss);
  store.watch(["error"], ({ error }) => {
    banner.hidden = !error;
    fill(text, ...message(error ?? ""));
  });
  return banner;
}

/** @param {PageStore} store */
export function createNotice(store) {
  const banner = el("div", { class: "notice", role: "status" });
  let timer = 0;
  store.watch(["notice"], ({ notice }) => {
    banner.textContent = notice;
    clearTimeout(timer);
    // A notice that ends in an ellipsis reports work, and stays until that is over.
    if (notice && !notice.endsWith("…")) {
      timer = setTimeout(() => store.set({ notice: null }), NOTICE_MS);
    }
  });
  return banner;
}
