/** The explorer's entry: it puts the parts together and starts. */

import { el } from "../dom.js";
import { createPlayer } from "../player/player.js";
import { createAddDialog } from "./add-dialog.js";
import { createErrorBanner, createPlaceholder } from "./placeholder.js";
import { createProfileDialog } from "./profile-dialog.js";
import { attempt } from "./resources.js";
import { createSignIn } from "./sign-in.js";
import { createStore } from "./state.js";
import { createTablePicker } from "./table-picker.js";
import { createTourForm } from "./tour-form.js";
import { createTourList } from "./tour-list.js";
import { start } from "./tours.js";

const store = createStore();
const addDialog = createAddDialog(store);
const add = () => addDialog.showModal();

document.body.append(
  el(
    "nav",
    { class: "sidebar", "aria-label": "Tables and tours" },
    el("h1", {}, el("img", { src: "web/icon.svg", alt: "", width: 24, height: 24 }), "CloudVista"),
    createTablePicker(store, add),
    createTourForm(store),
    createTourList(store),
    el("a", { href: "docs" }, "REST API"),
  ),
  el("main", {}, createPlayer(store), createPlaceholder(store, add), createErrorBanner(store)),
  addDialog,
  createProfileDialog(store),
  createSignIn(store),
);
attempt(store, () => start(store));
