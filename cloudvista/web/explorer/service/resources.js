/** Keeping the lists of datasets, batches and labelings in step with the service. */

/** @import { Resource } from "./api.js" */
/** @import { PageStore } from "../state.js" */
import { ApiError, call, isBusy } from "./api.js";

/** @typedef {"datasets" | "batches" | "labelings"} Kind */

/** @type {Map<string, Promise<any>>} */
const followed = new Map();

/**
 * Put a resource in its list, and keep it current until its work ends.
 * @template {Resource} Item
 * @param {PageStore} store
 * @param {Kind} kind
 * @param {Item} resource
 * @returns {Promise<Item>} as it ended
 */
export async function follow(store, kind, resource) {
  const listed = store.state[kind].some(({ id }) => id === resource.id);
  if (listed) update(store, kind, resource);
  else store.set({ [kind]: [resource, ...store.state[kind]] });
  if (!isBusy(resource)) return resource;

  async function poll() {
    let latest = resource;
    while (isBusy(latest)) {
      latest = await call("GET", `${kind}/${resource.id}?wait=0.25`);
      update(store, kind, latest);
    }
    return latest;
  }
  if (!followed.has(resource.id)) {
    followed.set(
      resource.id,
      poll().finally(() => followed.delete(resource.id)),
    );
  }
  return followed.get(resource.id);
}

/**
 * Run an action of the user's, and show its failure.
 * @param {PageStore} store
 * @param {() => unknown} action
 */
export async function attempt(store, action) {
  try {
    await action();
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) store.set({ needsToken: true });
    else if (error instanceof Error && error.name !== "AbortError")
      store.set({ error: error.message });
  }
}

/**
 * @param {PageStore} store
 * @param {Kind} kind
 * @param {Resource} resource
 */
function update(store, kind, resource) {
  store.set({
    [kind]: store.state[kind].map((known) => (known.id === resource.id ? resource : known)),
  });
}
