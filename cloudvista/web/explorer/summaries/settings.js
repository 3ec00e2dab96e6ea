/** The settings of the Groups and Bands tabs, which this browser keeps for each table. */

/** @import { PageStore } from "../state.js" */
import { bandChoices } from "../../bands/state.js";
import { groupChoices } from "../../groups/state.js";
import { keep, recall } from "../../storage.js";

/** @type {Map<string | null, object>} by dataset, for a browser that keeps nothing */
const visited = new Map();

/** @param {string | null} datasetId */
const keyOf = (datasetId) => `settings:${datasetId}`;

/** @param {unknown} kept */
const choicesOf = (kept) => ({ ...groupChoices(kept), ...bandChoices(kept) });

/**
 * Call it before the tabs are built, so that none sees a table with another's settings.
 * @param {PageStore} store
 */
export function keepSettings(store) {
  const keys = /** @type {(keyof ReturnType<typeof choicesOf>)[]} */ (Object.keys(choicesOf(null)));
  let kept = choicesOf(null);

  store.watch(["datasetId"], ({ datasetId }) => {
    kept = choicesOf(visited.get(datasetId) ?? recall(keyOf(datasetId)));
    store.set(kept);
  });
  store.watch(keys, (state) => {
    if (!state.datasetId || keys.every((key) => state[key] === kept[key])) return;
    kept = { ...kept, ...Object.fromEntries(keys.map((key) => [key, state[key]])) };
    visited.set(state.datasetId, kept);
    keep(keyOf(state.datasetId), kept);
  });
}

/** @param {string} datasetId */
export function forgetSettings(datasetId) {
  visited.delete(datasetId);
  keep(keyOf(datasetId), null);
}
