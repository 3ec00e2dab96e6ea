/** The settings of the Groups and Bands tabs, which this browser keeps for each table. */

/** @import { PageStore } from "../state.js" */
import { bandChoices } from "../../bands/state.js";
import { groupChoices } from "../../groups/state.js";
import { readStored, writeStored } from "../../storage.js";

/** @type {Map<string | null, object>} by dataset, in case localStorage is unavailable */
const inMemory = new Map();

/** @param {string | null} datasetId */
const keyOf = (datasetId) => `settings:${datasetId}`;

/** @param {unknown} stored */
const choicesOf = (stored) => ({ ...groupChoices(stored), ...bandChoices(stored) });

/**
 * Call it before the tabs are built, so that none sees a table with another's settings.
 * @param {PageStore} store
 */
export function syncSettings(store) {
  const keys = /** @type {(keyof ReturnType<typeof choicesOf>)[]} */ (Object.keys(choicesOf(null)));
  let stored = choicesOf(null);

  store.watch(["datasetId"], ({ datasetId }) => {
    stored = choicesOf(inMemory.get(datasetId) ?? readStored(keyOf(datasetId)));
    store.set(stored);
  });
  store.watch(keys, (state) => {
    if (!state.datasetId || keys.every((key) => state[key] === stored[key])) return;
    stored = { ...stored, ...Object.fromEntries(keys.map((key) => [key, state[key]])) };
    inMemory.set(state.datasetId, stored);
    writeStored(keyOf(state.datasetId), stored);
  });
}

/** @param {string} datasetId */
export function forgetSettings(datasetId) {
  inMemory.delete(datasetId);
  writeStored(keyOf(datasetId), null);
}
