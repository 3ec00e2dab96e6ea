/** Keeping a summary of the table, its groups or its bands, in step with what the user asks for. */

/** @import { Options, Progress } from "../service/api.js" */
/** @import { PageStore, State } from "../state.js" */
import { ApiError, getJson } from "../service/api.js";
import { borrow } from "../service/scratch.js";

const SETTLE_MS = 150; // a held key steps a slider faster than this
const KEPT_TABLES = 4; // so that the way back up from a child costs no pass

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
 * Call `react` now and for each other result, but not for the progress in between.
 * @param {PageStore} store
 * @param {"grouping" | "banding" | "rival"} key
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
 * What is superseded is deleted from the service, finished or not.
 * @param {PageStore} store
 * @param {object} plan
 * @param {"groupings" | "bands"} plan.kind
 * @param {"grouping" | "banding" | "rival"} plan.key of its job in the state
 * @param {string} plan.tab no work starts unless this one is open
 * @param {(keyof State)[]} plan.keys that `wanted` reads
 * @param {(state: State) => Options | null} plan.wanted
 * @param {(wish: Options, signal: AbortSignal) => Promise<Options>} [plan.complete] the request
 * @returns {Control}
 */
export function keepSummary(store, { kind, key, tab, keys, wanted, complete }) {
  /** @type {Map<string, {wish: string, result: object, loan: AbortController}>} by dataset */
  const kept = new Map();
  /** @type {AbortController | null} */
  let pending = null;
  /** @type {string | null} */
  let table = null;
  let wished = "";

  /** @param {object} changes */
  const amend = (changes) => store.set({ [key]: { ...store.state[key], ...changes } });

  function stop() {
    pending?.abort();
    pending = null;
  }

  /** @param {string} dataset */
  function release(dataset) {
    kept.get(dataset)?.loan.abort();
    kept.delete(dataset);
  }

  /**
   * @param {string} dataset
   * @param {Options} wish
   */
  async function make(dataset, wish) {
    const loan = new AbortController();
    const { signal } = loan;
    pending = loan;
    amend({ busy: { step: "Asking", fraction: 0 }, error: null });
    try {
      if (kept.has(dataset)) await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
      const request = { dataset, ...(complete ? await complete(wish, signal) : wish) };
      const { id } = await borrow(kind, request, signal, (busy) => amend({ busy }));
      const result = { id, request, summary: await getJson(`${kind}/${id}/summary`, signal) };
      pending = null;
      release(dataset);
      kept.set(dataset, { wish: JSON.stringify(wish), result, loan });
      for (const old of [...kept.keys()].slice(0, -KEPT_TABLES)) release(old);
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
    for (const dataset of kept.keys()) {
      if (!state.datasets.some(({ id }) => id === dataset)) release(dataset);
    }
    if (state.datasetId !== table) {
      stop();
      [table, wished] = [state.datasetId, ""];
      amend({ ...IDLE, result: kept.get(table ?? "")?.result ?? null });
    }
    const done = state.datasets.some(({ id, status }) => id === table && status === "done");
    if (!table || !done || state.tab !== tab) return;
    const wish = wanted(state);
    if (JSON.stringify(wish) === wished) return;
    wished = JSON.stringify(wish);
    stop();
    const held = kept.get(table);
    if (!wish) amend(IDLE);
    else if (held?.wish === wished) amend({ ...IDLE, result: held.result });
    else make(table, wish);
  }

  store.watch(["datasets", "datasetId", "tab", ...keys], update);
  return {
    cancel() {
      stop();
      amend({ busy: null, error: "You cancelled it." });
    },
    retry() {
      wished = "";
      update();
    },
  };
}
