/** Asking for the token. The service answers with a cookie, and the page keeps nothing. */

/** @import { PageStore } from "../state.js" */
import { el, field } from "../../dom.js";
import { start } from "../sharing/link.js";
import { call } from "./api.js";
import { attempt } from "./resources.js";

/** @param {PageStore} store */
export function createSignIn(store) {
  const token = el("input", { type: "password", required: true, autocomplete: "current-password" });
  const refusal = el("p", { class: "problem", role: "alert", hidden: true });

  /** @param {SubmitEvent} event */
  async function submit(event) {
    event.preventDefault();
    try {
      await call("POST", "session", { token: token.value.trim() });
    } catch (error) {
      refusal.textContent = error instanceof Error ? error.message : "";
      refusal.hidden = false;
      return;
    }
    token.value = "";
    refusal.hidden = true;
    await attempt(store, () => start(store));
  }

  const dialog = el(
    "dialog",
    { class: "small", closedby: "none", "aria-label": "Sign in" },
    el("h3", {}, "Sign in to CloudVista"),
    el(
      "form",
      { submit },
      el("input", { type: "text", value: "cloudvista", autocomplete: "username", hidden: true }),
      field("Token", token),
      refusal,
      el("footer", {}, el("button", { class: "primary" }, "Sign in")),
    ),
  );
  store.watch(["needsToken"], ({ needsToken }) =>
    needsToken ? dialog.showModal() : dialog.close(),
  );
  return dialog;
}
