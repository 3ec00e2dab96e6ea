/** Loading the frames around the playhead, at full resolution and in bounded memory. */

/** @import { BatchBuffer } from "../../player/frames/buffer.js" */
/** @import { PageStore, State } from "../state.js" */
import { clamp } from "../../numbers.js";
import { getFrames } from "../service/api.js";
import { attempt } from "../service/resources.js";
import { currentBatch, tourResolution } from "../state.js";

const MAX_BYTES = 96 * 2 ** 20;
const MAX_FRAMES = 512;
const MAX_WINDOW = 32;
const BYTES_PER_CELL = 3; // of a crowded frame

/** @typedef {{start: number, stop: number}} Window frames that are fetched together */

/** @param {PageStore} store */
export function prefetchFrames(store) {
  /** @type {{buffer: BatchBuffer, window: Window, controller: AbortController} | null} */
  let fetching = null;
  /** @type {BatchBuffer | null} */
  let abandoned = null;

  function update() {
    const { buffer, index } = store.state;
    if (fetching) {
      const { start, stop } = fetching.window;
      const elsewhere = (index < start || index >= stop) && !buffer?.frames.has(index);
      if (fetching.buffer === buffer && !elsewhere) return;
      fetching.controller.abort();
      fetching = null;
    }
    if (!buffer || buffer === abandoned) return;
    const wanted = wantedWindows(store.state, buffer);
    const low = Math.min(...wanted.map(({ start }) => start));
    const high = Math.max(...wanted.map(({ stop }) => stop));
    for (const loaded of buffer.frames.keys())
      if (loaded < low || loaded >= high) buffer.frames.delete(loaded);
    const window = wanted.find(({ start, stop }) => lacks(buffer, start, stop));
    if (window) attempt(store, () => load(buffer, window));
  }

  /**
   * @param {BatchBuffer} buffer
   * @param {Window} window
   */
  async function load(buffer, window) {
    const controller = new AbortController();
    fetching = { buffer, window, controller };
    try {
      await fetchWindow(store, buffer, window, controller.signal);
    } catch (error) {
      if (controller.signal.aborted) return;
      // A failed preview is not reported, since the exact frames still come.
      if (buffer.preview) {
        abandoned = buffer;
        fetching = null;
        return;
      }
      store.set({ playing: false });
      fetching = null;
      throw error;
    }
    if (controller.signal.aborted) return;
    fetching = null;
    update();
  }

  store.watch(["buffer", "index", "playing"], update);
}

/**
 * @param {PageStore} store
 * @param {BatchBuffer} buffer
 * @param {Window} window
 * @param {AbortSignal} signal
 */
export async function fetchWindow(store, buffer, { start, stop }, signal) {
  const route = buffer.preview ? "preview" : "frames";
  const path = `batches/${buffer.batch}/${route}?start=${start}&stop=${stop}`;
  const { header, frames } = await getFrames(path, signal);
  for await (const frame of frames) {
    signal.throwIfAborted();
    buffer.add(header, frame);
    store.set({ framesReceived: store.state.framesReceived + 1 });
  }
}

/**
 * The windows that fit the memory, the most urgent first. Their bounds are fixed, so
 * that repeated requests hit the browser's cache.
 * @param {State} state
 * @param {BatchBuffer} buffer
 * @param {number} [index]
 * @returns {Window[]}
 */
export function wantedWindows(state, buffer, index = state.index) {
  const cells = Math.min(currentBatch(state)?.rows ?? Infinity, tourResolution(state) ** 2);
  const size = clamp(Math.floor(MAX_BYTES / 4 / (BYTES_PER_CELL * cells)), 1, MAX_WINDOW);
  const capacity = clamp(MAX_BYTES / buffer.maxFrameBytes, 2 * size, MAX_FRAMES);
  const here = Math.floor(index / size);
  const windows = [];
  for (let turn = 0; turn * size < 2 * (buffer.length + size); turn++) {
    // 0, 1, -1, 2, -2, … windows ahead of the playhead
    const away = Math.ceil(turn / 2) * (turn % 2 ? state.direction : -state.direction);
    const start = (here + away) * size;
    if (start < 0 || start >= buffer.length) continue;
    if ((windows.length + 1) * size > capacity) break;
    windows.push({ start, stop: Math.min(start + size, buffer.length) });
  }
  return windows;
}

/**
 * @param {BatchBuffer} buffer
 * @param {number} start
 * @param {number} stop
 */
function lacks(buffer, start, stop) {
  for (let index = start; index < stop; index++) if (!buffer.frames.has(index)) return true;
  return false;
}
