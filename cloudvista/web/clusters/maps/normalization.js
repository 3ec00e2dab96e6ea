/** Fetching how a table's frames are normalized, and telling whether a map agrees. */

/** @import { Profile } from "../../explorer/service/api.js" */
/** @import { PageStore, State } from "../../explorer/state.js" */
/** @import { Bounds, Scale } from "./tree.js" */
import { call } from "../../explorer/service/api.js";
import { attempt } from "../../explorer/service/resources.js";
import { makeTemporary } from "../../explorer/service/temporary.js";
import { exactFrame } from "../../player/frames/shown.js";
import { ownerOf, TAB } from "../state.js";
import { same } from "./tree.js";

/** @type {{owner: string | null, done: Promise<void>} | null} */
let fetching = null;

/** @param {PageStore} store */
export function preloadScaling(store) {
  /** @type {string | undefined} */
  let tried;
  store.watch(["shown", "tab", "drawings"], (state) => {
    if (state.scaling) tried = undefined;
    if (state.scaling || !(state.tab === TAB || state.drawings.length)) return;
    const batch = finishedBatch(state);
    if (!batch || batch === tried) return;
    tried = batch;
    attempt(store, () => needScaling(store));
  });
}

/**
 * @param {PageStore} store
 * @throws an AbortError if another table is chosen meanwhile
 */
export async function needScaling(store) {
  const owner = ownerOf(store.state);
  if (!store.state.scaling) {
    if (fetching?.owner !== owner) {
      const done = fetchScaling(store).finally(() => {
        if (fetching?.done === done) fetching = null;
      });
      fetching = { owner, done };
    }
    await fetching.done;
  }
  const { scaling } = store.state;
  if (!scaling || ownerOf(store.state) !== owner) throw new DOMException("", "AbortError");
  return scaling;
}

/**
 * @param {string} batch
 * @returns {Promise<Scale>}
 */
export async function fetchScale(batch) {
  const blank = await call("GET", `batches/${batch}/frames/0/map?suggest=false`);
  const { columns, lower, upper, fill, value_range, reduction, transforms, missing } = blank;
  return { columns, lower, upper, fill, value_range, reduction, transforms, missing };
}

/**
 * Whether rows with no missing value are normalized alike by the map and by `scale`.
 * @param {Scale} map
 * @param {Scale} scale
 */
export const sameBounds = (map, scale) =>
  same(
    [map.columns, map.lower, map.upper, map.reduction, map.transforms],
    [scale.columns, scale.lower, scale.upper, scale.reduction, scale.transforms],
  );

/**
 * Whether every row is normalized alike, missing values included.
 * @param {Scale} map
 * @param {{scale: Scale, profile: Profile | null}} scaling
 */
export const fits = (map, { scale, profile }) =>
  sameBounds(map, scale) &&
  map.columns.every(
    (name, at) => fillOf(map, at) === fillOf(scale, at) || (profile && !profile.missing[name]),
  );

/** @type {(bounds: Bounds, at: number) => number} */
const fillOf = ({ fill, lower, upper }, at) => fill?.[at] ?? lower[at] / 2 + upper[at] / 2;

/** @param {PageStore} store */
async function fetchScaling(store) {
  const { state } = store;
  const dataset = state.datasetId;
  const lifetime = new AbortController();
  try {
    const batch =
      finishedBatch(state) ??
      (await makeTemporary("batches", { dataset, frames: 1, resolution: 1 }, lifetime.signal)).id;
    const [scale, described] = await Promise.all([
      fetchScale(batch),
      dataset && call("GET", `datasets/${dataset}`),
    ]);
    if (ownerOf(store.state) !== ownerOf(state)) return;
    store.set({ scaling: { scale, profile: described?.profile ?? null } });
  } finally {
    lifetime.abort();
  }
}

/**
 * A tour is preferred, since a hand-made view's batch may go at any moment.
 * @param {State} state
 */
function finishedBatch(state) {
  const { batches, steeredExact, steered } = state;
  const owner = ownerOf(state);
  const tour = batches.find((one) => one.status === "done" && (one.dataset ?? one.id) === owner);
  const own = steeredExact?.view === steered ? exactFrame(steeredExact) : null;
  return tour?.id ?? own?.source?.batch ?? undefined;
}
