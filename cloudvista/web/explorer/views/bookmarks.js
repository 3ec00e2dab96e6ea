/** A dataset's bookmarked views. They are kept in localStorage, and exported as JSON. */

import { inModel, isView, viewOf } from "../../player/frames/view.js";
/** @import { Model, View } from "../../player/frames/view.js" */
/** @import { PageStore, State } from "../state.js" */
import { currentView } from "../../player/state.js";
import { readStored, writeStored } from "../../storage.js";
import { currentDataset } from "../state.js";

/** @typedef {{name: string, view: View}} Bookmark in the vista model, as files are */

const FORMAT_VERSION = 1;
const MAX_BOOKMARKS = 100; // the longest path that the service takes

/** @param {string | null} datasetId */
const keyOf = (datasetId) => `bookmarks:${datasetId}`;

/** @param {PageStore} store */
export function syncBookmarks(store) {
  function load() {
    const stored = readStored(keyOf(store.state.datasetId));
    const columns = currentDataset(store.state)?.columns?.length ?? 0;
    const usable = (Array.isArray(stored) ? stored : []).filter(
      (item) => typeof item?.name === "string" && isView(item.view, columns, "vista"),
    );
    store.set({ bookmarks: usable });
  }
  store.watch(["datasetId"], load);
  addEventListener("storage", ({ key }) => key?.endsWith(keyOf(store.state.datasetId)) && load());
}

/** @param {string} datasetId */
export const forgetBookmarks = (datasetId) => writeStored(keyOf(datasetId), null);

/**
 * @param {PageStore} store
 * @param {Bookmark[]} bookmarks
 */
export function setBookmarks(store, bookmarks) {
  if (bookmarks.length > MAX_BOOKMARKS) {
    throw new Error(`A table takes up to ${MAX_BOOKMARKS} bookmarks. Remove some first.`);
  }
  store.set({ bookmarks });
  if (!writeStored(keyOf(store.state.datasetId), bookmarks)) {
    throw new Error("This browser will not keep the bookmarks. Export them before you leave.");
  }
}

/** @param {PageStore} store */
export function bookmarkView(store) {
  const view = currentView(store.state);
  if (!view || !store.state.datasetId) return;
  const [{ name }] = append(store, [inModel(view, store.state.model, "vista")]);
  store.set({ notice: `Bookmarked as ${name}.` });
}

/**
 * @param {State} state
 * @param {Model} model
 */
export function pathViews({ bookmarks }, model) {
  if (bookmarks.length < 2) throw new Error("A path needs two or more bookmarks. Add them first.");
  return bookmarks.map(({ view }) => inModel(view, "vista", model));
}

/**
 * @param {string[]} columns
 * @param {View[]} views in the vista model
 */
export function viewsFile(columns, views) {
  const text = JSON.stringify({
    format_version: FORMAT_VERSION,
    columns,
    views: views.map(viewOf),
  });
  return new Blob([`${text}\n`], { type: "application/json" });
}

/**
 * Bookmark the views of a file.
 * @param {PageStore} store
 * @param {File} file
 * @returns {Promise<Bookmark[]>} the new ones
 */
export async function importViews(store, file) {
  const content = await new Response(file).json().catch(() => null);
  const columns = currentDataset(store.state)?.columns ?? [];
  if (content?.format_version > FORMAT_VERSION) {
    throw new Error(`${file.name} is from a newer CloudVista. Upgrade the service to read it.`);
  }
  if (!Array.isArray(content?.columns) || !Array.isArray(content.views) || !content.views.length) {
    throw new Error(`${file.name} is not a file of views. Choose one that CloudVista exported.`);
  }
  /** @type {unknown[]} */
  const named = content.columns;
  const order = columns.map((name) => named.indexOf(name));
  if (named.length !== columns.length || order.includes(-1)) {
    const unknown = named.find((name) => !columns.some((own) => own === name));
    const difference =
      unknown === undefined
        ? `it has no column “${columns[order.indexOf(-1)] ?? ""}”`
        : `this table has no column “${unknown}”`;
    throw new Error(`${file.name} is for other columns: ${difference}.`);
  }
  /** @type {unknown[]} */
  const given = content.views;
  const views = given.map((view, at) => {
    if (!isView(view, columns.length, "vista")) {
      throw new Error(
        `View ${at + 1} of ${file.name} needs an alpha from -1 to 1 and a theta for each column, ` +
          "a zoom above 0 and a center.",
      );
    }
    const [alpha, theta] = [view.alpha, view.theta].map((list) => order.map((from) => list[from]));
    return { ...viewOf(view), alpha, theta };
  });
  return append(store, views);
}

/**
 * @param {PageStore} store
 * @param {View[]} views
 */
function append(store, views) {
  const { bookmarks } = store.state;
  const numbers = bookmarks.map(({ name }) => Number(/^View (\d+)$/.exec(name)?.[1] ?? 0));
  const first = Math.max(bookmarks.length, ...numbers) + 1;
  const added = views.map((view, at) => ({ name: `View ${first + at}`, view }));
  setBookmarks(store, [...bookmarks, ...added]);
  return added;
}
