/** Adding a table, revising how it is read, and deleting it. */

/** @import { Dataset, Options, Posted } from "../service/api.js" */
/** @import { Draft, PageStore } from "../state.js" */
import { storeDrawings } from "../../clusters/editor/drawings.js";
import { ApiError, call, create, progressOf, upload } from "../service/api.js";
import { follow } from "../service/resources.js";
import { forgetSettings } from "../summaries/settings.js";
import { chooseDataset, closeTour } from "../tours/tours.js";
import { forgetBookmarks } from "../views/bookmarks.js";

/** @type {Set<string>} the datasets that this page created, and so may delete unasked */
const createdHere = new Set();

/**
 * @param {Promise<Posted<Dataset>>} posting
 * @returns {Promise<Dataset>} noted in `createdHere` if this request created it
 */
export async function trackCreated(posting) {
  const { resource, created } = await posting;
  if (created) createdHere.add(resource.id);
  return resource;
}

/**
 * @param {PageStore} store
 * @param {File | string} origin
 */
export function addTable(store, origin) {
  const name = typeof origin === "string" ? origin : origin.name;
  store.set({ draft: { name, origin, options: {}, dataset: null, busy: null, error: null } });
  return revise(store, {});
}

/**
 * @param {PageStore} store
 * @param {string} id
 */
export async function reviewTable(store, id) {
  /** @type {Dataset} */
  const dataset = await call("GET", `datasets/${id}`);
  const { source, ...options } = dataset.request;
  const { name, error } = dataset;
  store.set({ draft: { name, origin: source, options, dataset, busy: null, error } });
}

/**
 * Make a dataset of the draft with `options`. The one before it goes, unless it is in use.
 * @param {PageStore} store
 * @param {Options} options
 * @returns {Promise<Dataset | null>} null if that failed, or the dialog was closed meanwhile
 */
export async function revise(store, options) {
  let draft = store.state.draft;
  if (!draft) return null;
  const { origin, dataset: before } = draft;
  /** @param {Partial<Draft>} changes */
  const amend = (changes) => {
    if (!draft || store.state.draft !== draft) return;
    draft = { ...draft, ...changes };
    store.set({ draft });
  };

  amend({ options, error: null, busy: { step: "Sending", fraction: 0 } });
  try {
    let dataset = await trackCreated(
      typeof origin === "string"
        ? create("datasets", { ...options, source: origin })
        : upload(origin, options, (fraction) => amend({ busy: { step: "Uploading", fraction } })),
    );
    amend({ origin: dataset.request.source });
    const ended = follow(store, "datasets", dataset);
    const timer = setInterval(() => {
      const busy = progressOf(store.state.datasets.find(({ id }) => id === dataset.id));
      if (busy) amend({ busy });
    }, 100);
    dataset = await ended.finally(() => clearInterval(timer));

    if (dataset.status !== "done") {
      await deleteIfUnused(store, dataset.id);
      amend({ origin, busy: null, error: dataset.error ?? "It was cancelled." });
      return null;
    }
    const unused = before && !store.state.batches.some((batch) => batch.dataset === before.id);
    if (unused && before.id !== dataset.id) await deleteIfUnused(store, before.id);
    amend({ dataset, busy: null });
    if (store.state.draft !== draft) return null;
    if (store.state.datasetId !== dataset.id) await chooseDataset(store, dataset.id);
    return dataset;
  } catch (error) {
    if (!(error instanceof ApiError) || error.status === 401) throw error;
    amend({ busy: null, error: error.message });
    return null;
  }
}

/**
 * @param {PageStore} store
 * @param {string} id
 */
export async function deleteTable(store, id) {
  await closeTour(store);
  await call("DELETE", `datasets/${id}?cascade=true`);
  createdHere.delete(id);
  forgetBookmarks(id);
  forgetSettings(id);
  storeDrawings(id, []);
  const datasets = store.state.datasets.filter((dataset) => dataset.id !== id);
  store.set({ datasets, batches: store.state.batches.filter((batch) => batch.dataset !== id) });
  await chooseDataset(store, datasets[0]?.id ?? null);
}

/**
 * Delete an intermediate dataset, unless another client created it or
 * a lasting result depends on it.
 * @param {PageStore} store
 * @param {string} id
 */
export async function deleteIfUnused(store, id) {
  if (!createdHere.has(id)) return;
  try {
    await call("DELETE", `datasets/${id}`);
  } catch (error) {
    if (error instanceof ApiError && error.status === 409) return;
    throw error;
  }
  createdHere.delete(id);
  store.set({ datasets: store.state.datasets.filter((dataset) => dataset.id !== id) });
}
