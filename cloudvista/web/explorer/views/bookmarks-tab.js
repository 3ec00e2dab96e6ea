/** The list of bookmarks, and the path through them. */

/** @import { View } from "../../player/frames/view.js" */
/** @import { Bookmark } from "./bookmarks.js" */
/** @import { PageStore } from "../state.js" */
import { fileChooser } from "../../controls.js";
import { div, el, fill, p, plainButton } from "../../dom.js";
import { ICONS, iconButton } from "../../icons.js";
import { clamp } from "../../numbers.js";
import { showSample } from "../../player/frames/sample.js";
import { inModel } from "../../player/frames/view.js";
import { APPEARANCE } from "../../player/state.js";
import { createThumbnail, THUMBNAIL_PIXELS } from "../../player/timeline/thumbnails.js";
import { bindKeys } from "../../shortcuts.js";
import { steer } from "../../steering/actions.js";
import { attempt } from "../service/resources.js";
import { saveBookmarks } from "../sharing/exports.js";
import { makeTour } from "../tours/tours.js";
import { actionButton } from "../ui/widgets.js";
import { bookmarkView, importViews, pathViews, setBookmarks } from "./bookmarks.js";

const ID = "bookmarks";
const FRAMES_PER_SEGMENT = 40;
const MAX_PATH_FRAMES = 1000;

/** @param {PageStore} store */
export function createBookmarkButton(store) {
  const add = () => attempt(store, () => bookmarkView(store));
  const button = iconButton("Bookmark this view", ICONS.bookmark, add);
  store.watch(["datasetId"], ({ datasetId }) => {
    button.disabled = !datasetId;
  });
  bindKeys({ b: add });
  return button;
}

/** @param {PageStore} store */
export function createBookmarksTab(store) {
  /** @param {File} file */
  const read = (file) =>
    attempt(store, async () => showBookmark(store, (await importViews(store, file))[0].view));
  const chooser = fileChooser(read, { accept: ".json,application/json" });
  const list = el("ul", { class: "bookmarks" });
  const empty = p(
    "muted",
    "Bookmark the views that show something. Two or more make a path that plays as a tour.",
  );
  const add = actionButton(store, "Add this view", () => bookmarkView(store));
  const path = actionButton(store, "Play a path through them", () => playPath(store), {
    class: "primary",
  });
  const save = actionButton(store, "Export", () => saveBookmarks(store.state));
  const load = actionButton(store, "Import…", () => chooser.click());

  store.watch(["bookmarks", "tab", "sample", ...APPEARANCE], ({ bookmarks, tab, datasetId }) => {
    if (tab !== ID) return;
    empty.hidden = bookmarks.length > 0;
    path.disabled = bookmarks.length < 2;
    save.disabled = !bookmarks.length;
    add.disabled = load.disabled = !datasetId;
  });

  /** @type {View[]} */
  let listed = [];
  function relist() {
    const { bookmarks, tab } = store.state;
    if (tab !== ID) return;
    listed = bookmarks.map(({ view }) => view);
    fill(list, ...bookmarks.map((bookmark, at) => createItem(store, bookmark, at, list)));
  }
  store.watch(["tab", "sample", ...APPEARANCE], relist);
  // A name is stored as its field loses focus. Rebuilding then would swallow the click that did it.
  store.watch(["bookmarks"], ({ bookmarks }) => {
    const same = bookmarks.every(({ view }, at) => view === listed[at]);
    if (!same || bookmarks.length !== listed.length) relist();
  });

  const content = div(
    "stack",
    add,
    div("scroll", empty, list),
    path,
    div("row", load, save, chooser),
  );
  return { id: ID, title: "Bookmarks", content };
}

/**
 * @param {PageStore} store
 * @param {Bookmark} bookmark
 * @param {number} at
 * @param {HTMLElement} list
 */
function createItem(store, { name, view }, at, list) {
  const { sample, model } = store.state;
  const shown = sample && showSample(sample, inModel(view, "vista", model), THUMBNAIL_PIXELS);
  /** @type {(edit: (bookmarks: Bookmark[]) => Bookmark[], focused?: number) => void} */
  const revise = (edit, focused) => {
    attempt(store, () => setBookmarks(store, edit(store.state.bookmarks)));
    if (focused !== undefined) list.children[focused]?.querySelector("button")?.focus();
  };
  const title = el("input", { type: "text", value: name, "aria-label": "Name", maxlength: 60 });
  title.addEventListener("change", () =>
    revise((all) => all.with(at, { view, name: title.value.trim() || name })),
  );
  const earlier = iconButton("Move up", ICONS.up, () =>
    revise((all) => all.toSpliced(at - 1, 2, all[at], all[at - 1]), at - 1),
  );
  earlier.disabled = at === 0;
  const click = () => showBookmark(store, view);
  return el(
    "li",
    {},
    plainButton(shown && createThumbnail(shown, store.state), click, {
      class: "go",
      "aria-label": `Show bookmark ${at + 1}`,
    }),
    title,
    earlier,
    iconButton("Remove bookmark", ICONS.cross, () =>
      revise((all) => all.toSpliced(at, 1), Math.max(at - 1, 0)),
    ),
  );
}

/**
 * @param {PageStore} store
 * @param {View} view
 */
const showBookmark = (store, view) => steer(store, inModel(view, "vista", store.state.model));

/** @param {PageStore} store */
function playPath(store) {
  const { datasetId, model, resolution } = store.state;
  const views = pathViews(store.state, model);
  const segments = views.length - 1;
  const frames =
    1 + segments * clamp(Math.floor(MAX_PATH_FRAMES / segments), 1, FRAMES_PER_SEGMENT);
  return makeTour(store, { dataset: datasetId, tour: "path", views, frames, resolution, model });
}
