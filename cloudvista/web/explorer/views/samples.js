/** Fetching what steering needs of a dataset: its sample, its ranking and its starting views. */

/** @import { PageStore } from "../state.js" */
import { readSample } from "../../player/frames/sample.js";
import { viewOf } from "../../player/frames/view.js";
import { steer } from "../../steering/actions.js";
import { getJson, send } from "../service/api.js";
import { attempt } from "../service/resources.js";
import { currentDataset } from "../state.js";

let fetching = new AbortController();

/** @param {PageStore} store */
export function fetchSamples(store) {
  let fetched = "";
  store.watch(["datasets", "datasetId", "model", "batchId"], (state) => {
    const dataset = currentDataset(state);
    const wanted = dataset?.status === "done" ? `${dataset.id}/sample?model=${state.model}` : "";
    if (wanted === fetched) return;
    fetched = wanted;
    fetching.abort();
    fetching = new AbortController();
    const { signal } = fetching;
    if (!dataset || !wanted) return;
    attempt(store, async () => {
      try {
        const bytes = await (await send(`datasets/${wanted}`, { signal })).arrayBuffer();
        signal.throwIfAborted();
        store.set({ sample: readSample(bytes) });
      } catch (error) {
        if (!signal.aborted) fetched = ""; // so that choosing a tour tries again
        throw error;
      }
      /** @type {{items: {column: string, score: number, dominating: boolean}[]}} */
      const { items } = await getJson(`datasets/${dataset.id}/ranking`, signal);
      const places = new Map(dataset.columns?.map((name, at) => [name, at]));
      store.set({
        ranking: items.map((item) => ({ ...item, column: places.get(item.column) ?? 0 })),
      });
    });
  });
}

/**
 * @param {PageStore} store
 * @param {"pca" | "lda"} name
 */
export async function showStartingView(store, name) {
  const { datasetId, model } = store.state;
  const view = await getJson(`datasets/${datasetId}/views/${name}?model=${model}`, fetching.signal);
  steer(store, viewOf(view));
}
