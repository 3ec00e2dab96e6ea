/** Keeping the frames around the playhead at hand, in bounded memory and at full resolution. */

/** @import { Reel } from "../../player/frames/buffer.js" */
/** @import { PageStore, State } from "../state.js" */
import { clamp } from "../../numbers.js";
import { getFrames } from "../service/api.js";
import { attempt } from "../service/resources.js";
import { currentBatch, tourResolution } from "../state.js";

const MOST_BYTES = 96 * 2 ** 20;
const MOST_FRAMES = 512;
const LONGEST_WINDOW = 32;
const BYTES_PER_CELL = 3; // of a crowded frame

/** @typedef {{start: number, stop: number}} Window frames that are fetched together */

/** @param {PageStore} store */
export function feedReel(store) {
  /** @type {{reel: Reel, window: Window, controller: AbortController} | null} */
  let fetching = null;
  /** @type {Reel | null} */
  let abandoned = null;

  function tend() {
    const { reel, index } = store.state;
    if (fetching) {
      const elsewhere = !holds(fetching.window, index) && !reel?.frames.has(index);
      if (fetching.reel === reel && !elsewhere) return;
      fetching.controller.abort();
      fetching = null;
    }
    if (!reel || reel === abandoned) return;
    const wanted = wantedWindows(store.state, reel);
    const low = Math.min(...wanted.map(({ start }) => start));
    const high = Math.max(...wanted.map(({ stop }) => stop));
    for (const held of reel.frames.keys()) if (held < low || held >= high) reel.frames.delete(held);
    const window = wanted.find(({ start, stop }) => lacks(reel, start, stop));
    if (window) attempt(store, () => bring(reel, window));
  }

  /**
   * @param {Reel} reel
   * @param {Window} window
   */
  async function bring(reel, window) {
    const controller = new AbortController();
    fetching = { reel, window, controller };
    try {
      await fetchWindow(store, reel, window, controller.signal);
    } catch (error) {
      if (controller.signal.aborted) return;
      // A preview is a courtesy. If it cannot be had, the exact frames still come.
      if (reel.preview) abandoned = reel;
      else store.set({ playing: false });
      fetching = null;
      if (reel.preview) return;
      throw error;
    }
    if (controller.signal.aborted) return;
    fetching = null;
    tend();
  }

  store.watch(["reel", "index", "playing"], tend);
}

/**
 * @param {PageStore} store
 * @param {Reel} reel
 * @param {Window} window
 * @param {AbortSignal} signal
 */
export async function fetchWindow(store, reel, { start, stop }, signal) {
  const route = reel.preview ? "preview" : "frames";
  const path = `batches/${reel.batch}/${route}?start=${start}&stop=${stop}`;
  const { opening, frames } = await getFrames(path, signal);
  for await (const frame of frames) {
    signal.throwIfAborted();
    reel.add(opening, frame);
    store.set({ arrivals: store.state.arrivals + 1 });
  }
}

/**
 * The windows that fit the memory, the most urgent first. They always lie at the same places, so
 * that the browser's own cache can answer for them.
 * @param {State} state
 * @param {Reel} reel
 * @param {number} [index]
 * @returns {Window[]}
 */
export function wantedWindows(state, reel, index = state.index) {
  const cells = Math.min(currentBatch(state)?.rows ?? Infinity, tourResolution(state) ** 2);
  const size = clamp(Math.floor(MOST_BYTES / 4 / (BYTES_PER_CELL * cells)), 1, LONGEST_WINDOW);
  const room = clamp(MOST_BYTES / reel.largest, 2 * size, MOST_FRAMES);
  const here = Math.floor(index / size);
  const windows = [];
  for (let turn = 0; turn * size < 2 * (reel.length + size); turn++) {
    const away = Math.ceil(turn / 2) * (turn % 2 ? state.direction : -state.direction);
    const start = (here + away) * size;
    if (start < 0 || start >= reel.length) continue;
    if ((windows.length + 1) * size > room) break;
    windows.push({ start, stop: Math.min(start + size, reel.length) });
  }
  return windows;
}

/**
 * @param {Window} window
 * @param {number} index
 */
const holds = ({ start, stop }, index) => start <= index && index < stop;

/**
 * @param {Reel} reel
 * @param {number} start
 * @param {number} stop
 */
function lacks(reel, start, stop) {
  for (let index = start; index < stop; index++) if (!reel.frames.has(index)) return true;
  return false;
}
