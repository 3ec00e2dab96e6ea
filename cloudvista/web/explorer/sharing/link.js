/** Keeping the URL in step with what is shown, and restoring that from a URL. */

/** @import { Model, View } from "../../player/frames/view.js" */
/** @import { PageStore, State } from "../state.js" */
import { clamp } from "../../numbers.js";
import { isView, MAX_RESOLUTION } from "../../player/frames/view.js";
import { APPEARANCE, currentView } from "../../player/state.js";
import { isBusy, listAll } from "../service/api.js";
import { attempt, follow } from "../service/resources.js";
import { isPlayable, newestTour, show } from "../tours/tours.js";

const VERSION = 1;
const DEBOUNCE_MS = 300; // Safari refuses more than 100 changes of address in 30 seconds

/**
 * Fetch the lists, and open what the address names, or else the newest tour.
 * @param {PageStore} store
 * @param {string} [address]
 */
export async function start(store, address = location.href) {
  const link = new URLSearchParams(new URL(address).hash.slice(1));
  const [datasets, batches] = await Promise.all([listAll("datasets"), listAll("batches")]);
  store.set({ datasets, batches, started: true, needsToken: false });
  for (const kind of /** @type {const} */ (["datasets", "batches"])) {
    for (const resource of store.state[kind].filter(isBusy))
      attempt(store, () => follow(store, kind, resource));
  }
  const { datasetId, batch, initial } = destination(store.state, link);
  await show(store, datasetId, batch, initial);
}

/** @param {PageStore} store */
export function syncUrl(store) {
  let timer = 0;
  /** @type {State | null} */
  let handMade = null;

  function write() {
    const link = linkTo(store.state);
    if (store.state.started && link !== location.href) history.replaceState(null, "", link);
  }

  // Going back to the tour would lose a hand-made view, so the Back button returns to it.
  store.watch(["steered", ...APPEARANCE], (state) => {
    if (handMade && !state.steered) {
      history.replaceState(null, "", linkTo(handMade));
      history.pushState(null, "", linkTo(state));
    }
    handMade = state.steered && state;
  });
  store.watch(["batchId", "datasetId", "playing", ...APPEARANCE], () => queueMicrotask(write));
  store.watch(["shown", "steered"], ({ playing }) => {
    clearTimeout(timer);
    if (!playing) timer = setTimeout(write, DEBOUNCE_MS);
  });
  addEventListener("hashchange", ({ newURL }) => {
    clearTimeout(timer);
    handMade = null;
    attempt(store, () => start(store, newURL));
  });
}

/** @param {State} state */
export function linkTo(state) {
  const { datasetId, batchId, buffer, index, playing, steered, model, resolution } = state;
  const view = playing ? null : currentView(state);
  const onFrame = !playing && !steered && buffer?.batch === batchId;
  const fields = {
    v: (datasetId ?? batchId) && VERSION,
    dataset: datasetId,
    batch: batchId,
    frame: onFrame ? index : null,
    color: state.color === "class" ? null : state.color,
    shading: state.shading === "equalized" ? null : state.shading,
    hidden: state.hidden.join(".") || null,
    // The view is included so that the link still works once its tour is deleted.
    ...(view && datasetId ? { model, resolution, view: encodeView(view) } : {}),
  };
  const given = Object.entries(fields).filter(([, value]) => value !== null);
  const url = new URL(location.href);
  url.hash = String(new URLSearchParams(given.map(([name, value]) => [name, String(value)])));
  return url.href;
}

/**
 * @param {State} state
 * @param {URLSearchParams} link
 */
function destination(state, link) {
  /** @param {string | null} error */
  function fallback(error, datasetId = /** @type {string | undefined} */ (undefined)) {
    const batch = newestTour(state, datasetId);
    const id = batch ? batch.dataset : (datasetId ?? state.datasets[0]?.id ?? null);
    return { datasetId: id, batch, initial: { error } };
  }
  if (Number(link.get("v")) > VERSION) {
    return fallback("That link is from a newer CloudVista. Upgrade the service to open it.");
  }
  if (!link.has("batch") && !link.has("dataset")) return fallback(null);
  const batch = state.batches.find(({ id }) => id === link.get("batch"));
  const dataset = state.datasets.find(({ id }) => id === (batch?.dataset ?? link.get("dataset")));
  if (!batch && !dataset) return fallback("The table of that link is not on this service.");

  const datasetId = dataset?.id ?? null;
  const appearance = appearanceOf(link);
  const frame = Number.parseInt(link.get("frame") ?? "", 10);
  if (batch && isPlayable(batch) && frame >= 0) {
    const index = Math.min(frame, batch.request.frames - 1);
    return { datasetId, batch, initial: { ...appearance, index, playing: false } };
  }
  if (!dataset?.columns || !link.has("view")) {
    if (batch || !link.has("batch")) return { datasetId, batch, initial: appearance };
    return fallback("The tour of that link has been deleted.", dataset?.id);
  }
  /** @type {Model} */
  const model = batch?.request.model ?? (link.get("model") === "kandogan" ? "kandogan" : "vista");
  const steered = decodeView(link.get("view") ?? "");
  if (!isView(steered, dataset.columns.length, model)) {
    return fallback("The view in that link is damaged. Was it cut short?", dataset.id);
  }
  const asked =
    Number.parseInt(link.get("resolution") ?? "", 10) || (batch?.request.resolution ?? 512);
  const resolution = clamp(asked, 1, MAX_RESOLUTION);
  return {
    datasetId,
    batch,
    initial: { ...appearance, model, resolution, steered, playing: false },
  };
}

/**
 * @param {URLSearchParams} link
 * @returns {Partial<State>}
 */
function appearanceOf(link) {
  const shading = link.get("shading");
  return {
    color: link.get("color") === "density" ? "density" : "class",
    shading: shading === "log" || shading === "linear" ? shading : "equalized",
    hidden: link.get("hidden")?.split(".").map(Number).filter(Number.isInteger) ?? [],
  };
}

/**
 * Doubles in base64url: shorter than decimals, and the very same view comes back.
 * @param {View} view
 */
function encodeView({ zoom, center, alpha, theta }) {
  const bytes = new Uint8Array(Float64Array.from([zoom, ...center, ...alpha, ...theta]).buffer);
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} text */
function decodeView(text) {
  try {
    const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = Uint8Array.from(binary, (letter) => letter.charCodeAt(0));
    const [zoom, x, y, ...axes] = new Float64Array(bytes.buffer);
    const half = axes.length / 2;
    return { alpha: axes.slice(0, half), theta: axes.slice(half), zoom, center: [x, y] };
  } catch {
    return null;
  }
}
