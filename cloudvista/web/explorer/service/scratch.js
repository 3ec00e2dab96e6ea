/** Results that only this page needs, and that leave the service when it is done with them. */

/** @import { Batch, Options, Posted, Progress, Resource } from "./api.js" */
import { readStored, writeStored } from "../../storage.js";
import { create, finished, isBusy, send } from "./api.js";

const LEFT_BEHIND = "scratch";

/** @typedef {"batches" | "groupings" | "bands"} Kind */

/** @type {Map<string, {kind: Kind, dataset: string | null}>} those that this page made, by id */
const owned = new Map();
/** @type {Map<string, number>} how many borrowers each has, since equal requests share a result */
const loans = new Map();
/** @type {Set<string>} the batches that an unfinished one continues */
const continued = new Set();
/** @type {Promise<unknown>} */
let turns = Promise.resolve();

/**
 * Make a result that lasts until `signal` is aborted. One that was there before is left there.
 * @template {Resource & {dataset: string | null}} Made
 * @param {Kind} kind
 * @param {Options} request
 * @param {AbortSignal} signal
 * @param {(progress: Progress) => void} [report]
 * @returns {Promise<Made>} once it is done
 */
export async function borrow(kind, request, signal, report) {
  if (owned.has(request.after)) continued.add(request.after);
  const posted = inTurn(async () => {
    signal.throwIfAborted();
    /** @type {Posted<Made>} */
    const { resource: made, created } = await create(kind, request);
    if (created) owned.set(made.id, { kind, dataset: made.dataset });
    loans.set(made.id, (loans.get(made.id) ?? 0) + 1);
    return made;
  });
  signal.addEventListener("abort", () => inTurn(async () => giveBack((await posted).id)));

  try {
    return await finished(kind, await posted, signal, report);
  } finally {
    // One that was given up may still be running.
    if (!signal.aborted) continued.delete(request.after);
  }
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
  const left = readStored(LEFT_BEHIND);
  if (!Array.isArray(left)) return;
  writeStored(LEFT_BEHIND, null);
  for (const { id, dataset } of batches.filter((batch) => left.includes(batch.id))) {
    owned.set(id, { kind: "batches", dataset });
    const needed = batches.some((batch) => batch.after === id && isBusy(batch));
    if (!needed) inTurn(() => discard(id));
  }
}

/**
 * A table's results are deleted with it, and need no deletion of their own.
 * @param {string} table
 */
export function disownScratch(table) {
  for (const [id, { dataset }] of owned) if (dataset === table) owned.delete(id);
}

/**
 * Delete the groups and bands that this page keeps of a table, which would keep the table too.
 * @param {string} table
 */
export function discardSummaries(table) {
  return inTurn(async () => {
    for (const [id, { kind, dataset }] of owned) {
      if (dataset === table && kind !== "batches") await discard(id);
    }
  });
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

/** @param {string} id */
async function giveBack(id) {
  const left = (loans.get(id) ?? 1) - 1;
  if (left) loans.set(id, left);
  else if (loans.delete(id)) await discard(id);
}

/**
 * One that cannot be deleted now stays owned, and gets another try when the page closes.
 * @param {string} id
 */
async function discard(id) {
  const own = owned.get(id);
  if (!own) return;
  await send(`${own.kind}/${id}`, { method: "DELETE", keepalive: true });
  owned.delete(id);
  continued.delete(id);
}

addEventListener("pagehide", () => {
  // There is no time to wait for a continuation to stop, and until then the batch before it stays.
  const ids = [...owned.keys()].filter((id) => !continued.has(id));
  for (const id of ids) discard(id).catch(() => {});
  const left = [...owned.keys()].filter((id) => continued.has(id));
  if (left.length) writeStored(LEFT_BEHIND, [readStored(LEFT_BEHIND) ?? [], left].flat());
});
// A page that the browser brings back from its history has lost its batches, but not its address.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
