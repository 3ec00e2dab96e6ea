/** Going down into a group's rows. */

/** @import { Options } from "../explorer/service/api.js" */
/** @import { PageStore } from "../explorer/state.js" */
import { enterChild } from "../clusters/drill-down/navigation.js";
import { borrow } from "../explorer/service/scratch.js";

/**
 * The grouping is asked for again, since another page that shared it may have deleted it.
 * @param {PageStore} store
 * @param {Options} request that made the grouping
 * @param {number} group
 */
export async function drillIntoGroup(store, request, group) {
  const lifetime = new AbortController();
  try {
    const { id } = await borrow("groupings", request, lifetime.signal);
    if (store.state.datasetId === request.dataset) await enterChild(store, { grouping: id, group });
  } finally {
    lifetime.abort();
  }
}
