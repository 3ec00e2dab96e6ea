/** Endless playback: the next batch is made while this one plays, and played ones expire. */

/** @import { BatchBuffer } from "../../player/frames/buffer.js" */
/** @import { PageStore } from "../state.js" */
import { clamp } from "../../numbers.js";
import { attempt } from "../service/resources.js";
import { makeTemporary } from "../service/temporary.js";
import { fetchWindow, wantedWindows } from "./prefetch.js";
import { bufferOf } from "./tours.js";

const MIN_FRAMES = 50;
const MAX_FRAMES = 200;
const LEAD_FRAMES = 600; // how near the end must be before the next batch is asked for

/** @param {PageStore} store */
export function continueEndlessly(store) {
  /** @type {{buffer: BatchBuffer, lifetime: AbortController} | null} now playing */
  let current = null;
  /** @type {{after: BatchBuffer, buffer: BatchBuffer | null, lifetime: AbortController} | null} */
  let next = null;

  /** @param {BatchBuffer} after */
  async function prepare(after) {
    const made = {
      after,
      buffer: /** @type {BatchBuffer | null} */ (null),
      lifetime: new AbortController(),
    };
    const { signal } = made.lifetime;
    next = made;
    try {
      const frames = clamp(after.length, MIN_FRAMES, MAX_FRAMES);
      const buffer = bufferOf(
        await makeTemporary("batches", { after: after.batch, frames }, signal),
        after,
      );
      await fetchWindow(store, buffer, wantedWindows(store.state, buffer, 0)[0], signal);
      signal.throwIfAborted();
      made.buffer = buffer;
      store.set({ nextBuffer: buffer });
    } catch (error) {
      if (!signal.aborted) store.set({ endless: false });
      throw error;
    }
  }

  store.watch(["buffer", "index", "endless", "playing"], ({ buffer, index, endless, playing }) => {
    if (next && buffer && next.buffer === buffer) {
      current?.lifetime.abort();
      [current, next] = [{ buffer, lifetime: next.lifetime }, null];
    }
    if (next && (next.after !== buffer || !endless)) {
      next.lifetime.abort();
      next = null;
      store.set({ nextBuffer: null });
    }
    if (current && current.buffer !== buffer) {
      current.lifetime.abort();
      current = null;
    }
    if (next || !endless || !playing || !buffer?.continues || buffer.preview) return;
    if (buffer.length - index <= LEAD_FRAMES) attempt(store, () => prepare(buffer));
  });
}
