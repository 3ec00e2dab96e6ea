/** Results that only this page needs. The service deletes them once nobody asks for them. */

/** @import { Options, Posted, Progress, Resource } from "./api.js" */
import { call, create, finished, isBusy } from "./api.js";

const RENEW_MS = 30_000; // well within the service's temporary_seconds

/** @typedef {"datasets" | "batches" | "groupings" | "bands"} Kind */

/** @type {Map<string, number>} how many wait for each result, since equal requests share one */
const waiting = new Map();
/** @type {Promise<unknown>} */
let turns = Promise.resolve();

/**
 * Make a result that lasts at least until `signal` is aborted.
 * @template {Resource} Made
 * @param {Kind} kind
 * @param {Options} request
 * @param {AbortSignal} signal
 * @param {(progress: Progress) => void} [report]
 * @returns {Promise<Made>} once it is done
 */
export async function makeTemporary(kind, request, signal, report) {
  const ask = () => create(kind, { ...request, temporary: true });
  const posted = inTurn(async () => {
    signal.throwIfAborted();
    /** @type {Posted<Made>} */
    const reply = await ask();
    countWaiting(reply.resource.id, 1);
    return reply;
  });
  const abandon = () => inTurn(async () => cancelUnwanted(kind, await posted));
  signal.addEventListener("abort", abandon);
  const { resource } = await posted;
  const made = await finished(kind, resource, signal, report);
  signal.removeEventListener("abort", abandon);
  countWaiting(resource.id, -1);

  // Asking again renews it, and makes it anew if it expired while the computer slept.
  const timer = setInterval(() => ask().catch(() => {}), RENEW_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  return made;
}

/** Resolves once all the work that has been abandoned so far is cancelled. */
export const abandonedWorkEnded = () => turns;

/**
 * Stop work that this page started, unless someone has since asked for it to last.
 * @param {Kind} kind
 * @param {Posted<Resource>} posted
 */
async function cancelUnwanted(kind, { resource, created }) {
  if (countWaiting(resource.id, -1) || !created) return;
  const path = `${kind}/${resource.id}`;
  const latest = await call("GET", path);
  if (latest.temporary && isBusy(latest)) await call("POST", `${path}/cancel`);
}

/**
 * @param {string} id
 * @param {1 | -1} change
 */
function countWaiting(id, change) {
  const count = (waiting.get(id) ?? 0) + change;
  if (count) waiting.set(id, count);
  else waiting.delete(id);
  return count;
}

/**
 * The same request gets the same id, so a cancel must not overtake, or trail, a later request.
 * @template Result
 * @param {() => Promise<Result>} step
 */
function inTurn(step) {
  const result = turns.then(step);
  turns = result.catch(() => {});
  return result;
}
