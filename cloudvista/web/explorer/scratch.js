/** Batches that only this page needs, and that leave the service when it is done with them. */

/** @import { Batch, Options } from "./api.js" */
import { keep, recall } from "../storage.js";
import { getJson, isBusy, post, send } from "./api.js";

const LEFT_BEHIND = "scratch";

/** @type {Set<string>} those that this page made */
const owned = new Set();
/** @type {Set<string>} those that an unfinished batch continues */
const continued = new Set();
/** @type {Promise<unknown>} */
let turns = Promise.resolve();

/**
 * Make a batch that lasts until `signal` is aborted. One that was there before is left there.
 * @param {Options} request
 * @param {AbortSignal} signal
 * @param {(fraction: number) => void} [report]
 * @returns {Promise<Batch>} once it is done
 */
export async function borrowBatch(request, signal, report) {
  if (owned.has(request.after)) continued.add(request.after);
  const posted = inTurn(async () => {
    signal.throwIfAborted();
    const response = await post("batches", request);
    /** @type {Batch} */
    const made = await response.json();
    if (response.status === 202) owned.add(made.id);
    return made;
  });
  signal.addEventListener("abort", () => inTurn(async () => discard((await posted).id)));

  let batch = await posted;
  while (isBusy(batch)) {
    signal.throwIfAborted();
    report?.(batch.progress);
    batch = await getJson(`batches/${batch.id}?wait=0.5`, signal);
  }
  continued.delete(request.after);
  signal.throwIfAborted();
  if (batch.status !== "done") throw new Error(batch.error ?? "The counting was cancelled.");
  return batch;
}

/**
 * Whether a batch is this page's scratch, or looks like another's.
 * @param {Batch} batch
 */
export function isScratch(batch) {
  const { id, after, request, dataset } = batch;
  const oneView = dataset !== null && request.frames === 1 && Boolean(request.center);
  return owned.has(id) || oneView || (after !== null && isBusy(batch));
}

/**
 * Take over what a closing page had to leave behind, and delete what can go already.
 * @param {Batch[]} batches all that the service has
 */
export function sweepScratch(batches) {
  const left = recall(LEFT_BEHIND);
  if (!Array.isArray(left)) return;
  keep(LEFT_BEHIND, null);
  for (const { id } of batches.filter((batch) => left.includes(batch.id))) {
    owned.add(id);
    const needed = batches.some((batch) => batch.after === id && isBusy(batch));
    if (!needed) inTurn(() => discard(id));
  }
}

/** Resolves once all that has been given up so far is deleted. */
export const scratchSettled = () => turns;

/**
 * The same request gets the same id, so a deletion must not overtake, or trail, a later request.
 * @template Result
 * @param {() => Promise<Result>} step
 */
function inTurn(step) {
  const result = turns.then(step);
  turns = result.catch(() => {});
  return result;
}

/**
 * One that cannot be deleted now stays owned, and gets another try when the page closes.
 * @param {string} id
 */
async function discard(id) {
  if (!owned.has(id)) return;
  await send(`batches/${id}`, { method: "DELETE", keepalive: true });
  owned.delete(id);
  continued.delete(id);
}

addEventListener("pagehide", () => {
  // There is no time to wait for a continuation to stop, and until then the batch before it stays.
  const ids = [...owned].filter((id) => !continued.has(id));
  for (const id of ids) discard(id).catch(() => {});
  const left = [...owned].filter((id) => continued.has(id));
  if (left.length) keep(LEFT_BEHIND, [recall(LEFT_BEHIND) ?? [], left].flat());
});
// A page that the browser brings back from its history has lost its batches, but not its address.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
