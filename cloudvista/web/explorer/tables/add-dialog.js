/** The ways in for a table: a dropped file, a chosen file, or a path on the server. */

/** @import { PageStore } from "../state.js" */
import { fileChooser } from "../../controls.js";
import { el, field, plainButton } from "../../dom.js";
import { attempt } from "../service/resources.js";
import { addTable } from "./tables.js";

const ONE_FILE = "Drop one file at a time. For a table in parts, name its folder with Add.";

/** @param {PageStore} store */
export function createAddDialog(store) {
  /** @param {File | string} origin */
  function add(origin) {
    if (!origin) return;
    dialog.close();
    attempt(store, () => addTable(store, origin));
  }

  const chooser = fileChooser(add);
  const path = el("input", { type: "text", required: true, placeholder: "data/flights.parquet" });
  /** @param {SubmitEvent} event */
  const submit = (event) => {
    event.preventDefault();
    add(path.value.trim());
  };
  /** @type {HTMLDialogElement} */
  const dialog = el(
    "dialog",
    { class: "small", "aria-label": "Add a table" },
    el("h3", {}, "Add a table"),
    plainButton("Drop a file here, or choose one", () => chooser.click(), { class: "drop" }),
    chooser,
    el(
      "form",
      { submit },
      field("Or name a file, folder or glob under a data root", path),
      el(
        "footer",
        {},
        plainButton("Close", () => dialog.close()),
        el("button", { class: "primary" }, "Open"),
      ),
    ),
  );

  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    const files = event.dataTransfer?.files;
    if (!files?.length) return;
    event.preventDefault();
    document.body.classList.remove("dragging");
    if (files.length === 1) add(files[0]);
    else store.set({ error: ONE_FILE });
  });
  return dialog;
}
