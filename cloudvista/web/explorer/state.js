/** The explorer's state. */

/** @import { Batch, Dataset, Options, Progress } from "./service/api.js" */
/** @import { Bookmark } from "./views/bookmarks.js" */
/** @import { PlayerState } from "../player/state.js" */
/** @import { ClusterState } from "../clusters/state.js" */
/** @import { BandState } from "../bands/state.js" */
/** @import { GroupState } from "../groups/state.js" */
import { bandState } from "../bands/state.js";
import { clusterState } from "../clusters/state.js";
import { groupState } from "../groups/state.js";
import { playerState } from "../player/state.js";
import { Store } from "../store.js";

/**
 * A table in the dialog where its columns are chosen.
 * @typedef {object} Draft
 * @property {string} name
 * @property {File | string} origin a file to upload, or a source that the service can read
 * @property {Options} options as last sent
 * @property {Dataset | null} dataset the last one that was made of it
 * @property {Progress | null} busy
 * @property {string | null} error
 */

/**
 * @typedef {object} ExplorerState
 * @property {boolean} started whether the datasets and batches are listed
 * @property {Dataset[]} datasets
 * @property {Batch[]} batches
 * @property {string | null} datasetId
 * @property {string | null} batchId the chosen tour; the buffer may hold a continuation of it
 * @property {Bookmark[]} bookmarks of the dataset
 * @property {number | null} countProgress the progress of a hand-made view's exact frame
 * @property {Draft | null} draft
 * @property {string | null} error
 * @property {string | null} notice
 * @property {boolean} needsToken
 */

/** @typedef {PlayerState & ClusterState & GroupState & BandState & ExplorerState} State */
/** @typedef {Store<State>} PageStore */

/** @returns {PageStore} */
export function createStore() {
  /** @type {State} */
  const state = {
    ...playerState(),
    ...clusterState(),
    ...groupState(),
    ...bandState(),
    started: false,
    datasets: [],
    batches: [],
    datasetId: null,
    batchId: null,
    bookmarks: [],
    countProgress: null,
    draft: null,
    error: null,
    notice: null,
    needsToken: false,
  };
  return new Store(state);
}

/** @param {State} state */
export const currentDataset = (state) => state.datasets.find(({ id }) => id === state.datasetId);

/** @param {State} state */
export const currentBatch = (state) => state.batches.find(({ id }) => id === state.batchId);

/**
 * `state.resolution` differs from the tour's while a map's view is shown.
 * @param {State} state
 * @returns {number}
 */
export const tourResolution = (state) =>
  currentBatch(state)?.request.resolution ?? state.resolution;
