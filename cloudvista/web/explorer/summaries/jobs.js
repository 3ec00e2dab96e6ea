/** Keeping a summary of the table, its groups or its bands, in step with what the user asks for. */

/** @import { Options, Progress } from "../service/api.js" */
/** @import { PageStore, State } from "../state.js" */
import { ApiError, getJson } from "../service/api.js";
import { makeTemporary } from "../service/temporary.js";

const DEBOUNCE_MS = 150; // a held key steps a slider faster than this
const MAX_CACHED = 4; // so that returning from a drill-down needs no new pass over the rows

/**
 * @template Summary
 * @typedef {object} Job
 * @property {{id: string, request: Options, summary: Summary} | null} result until a newer comes
 * @property {Progress | null} busy
 * @property {string | null} error
 */

/** @typedef {{cancel: () => void, retry: () => void}} Control */

/** @type {Job<never>} */
export const IDLE = { result: null, busy: null, error: null };

/**
 * Call `react` now and for each new result, but not for progress.
 * @param {PageStore} store
 * @param {"grouping" | "banding" | "baseline"} key
 * @param {(state: State) => void} react
 */
export function watchResult(store, key, react) {
  /** @type {unknown} */
  let seen;
  store.watch([key], (state) => {
    if (state[key].result === seen) return;
    seen = state[key].result;
    react(state);
  });
}

/**
 * Request a summary whenever its options change. Superseded ones are deleted, finished or not.
 * @param {PageStore} store
 * @param {object} plan
 * @param {"groupings" | "bands"} plan.kind
 * @param {"grouping" | "banding" | "baseline"} plan.key of its job in the state
 * @param {string} plan.tab no work starts unless this one is open
 * @param {(keyof State)[]} plan.keys that `wanted` reads
 * @param {(state: State) => Options | null} plan.wanted
 * @param {(options: Options, signal: AbortSignal) => Promise<Options>} [plan.complete] the request
 * @returns {Control}
 */
export function syncSummary(store, { kind, key, tab, keys, wanted, complete }) {
  /** @type {Map<string, {options: string, result: object, lifetime: AbortController}>} */
  const cache = new Map();
  /** @type {AbortController | null} */
  let pending = null;
  /** @type {string | null} */
  let table = null;
  let requested = "";

  /** @param {object} changes */
  const amend = (changes) => store.set({ [key]: { ...store.state[key], ...changes } });

  function stop() {
    pending?.abort();
    pending = null;
  }

  /** @param {string} dataset */
  function release(dataset) {
    cache.get(dataset)?.lifetime.abort();
    cache.delete(dataset);
  }

  /**
   * @param {string} dataset
   * @param {Options} options
   */
  async function make(dataset, options) {
    const lifetime = new AbortController();
    const { signal } = lifetime;
    pending = lifetime;
    amend({ busy: { step: "Asking", fraction: 0 }, error: null });
    try {
      if (cache.has(dataset)) await new Promise((resolve) => setTimeout(resolve, DEBOUNCE_MS));
      const request = { dataset, ...(complete ? await complete(options, signal) : options) };
      const { id } = await makeTemporary(kind, request, signal, (busy) => amend({ busy }));
      const result = { id, request, summary: await getJson(`${kind}/${id}/summary`, signal) };
      pending = null;
      release(dataset);
      cache.set(dataset, { options: JSON.stringify(options), result, lifetime });
      for (const old of [...cache.keys()].slice(0, -MAX_CACHED)) release(old);
      amend({ result, busy: null });
    } catch (error) {
      if (signal.aborted || !(error instanceof Error)) return;
      stop();
      if (error instanceof ApiError && error.status === 401) store.set({ needsToken: true });
      amend({ busy: null, error: error.message });
    }
  }

  function update() {
    const { state } = store;
    for (const dataset of cache.keys()) {
      if (!state.datasets.some(({ id }) => id === dataset)) release(dataset);
    }
    if (state.datasetId !== table) {
      stop();
      [table, requested] = [state.datasetId, ""];
      amend({ ...IDLE, result: cache.get(table ?? "")?.result ?? null });
    }
    const done = state.datasets.some(({ id, status }) => id === table && status === "done");
    if (!table || !done || state.tab !== tab) return;
    const options = wanted(state);
    if (JSON.stringify(options) === requested) return;
    requested = JSON.stringify(options);
    stop();
    const cached = cache.get(table);
    if (!options) amend(IDLE);
    else if (cached?.options === requested) amend({ ...IDLE, result: cached.result });
    else make(table, options);
  }

  store.watch(["datasets", "datasetId", "tab", ...keys], update);
  return {
    cancel() {
      stop();
      amend({ busy: null, error: "You cancelled it." });
    },
    retry() {
      requested = "";
      update();
    },
  };
}
