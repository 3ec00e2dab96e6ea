/** Fetching what the timeline shows of a whole batch: its thumbnails and its frames' quality. */

/** @import { Quality } from "../../player/frames/quality.js" */
/** @import { PageStore } from "../state.js" */
import { BatchBuffer } from "../../player/frames/buffer.js";
import { THUMBNAIL_PIXELS, thumbnailFrames } from "../../player/timeline/thumbnails.js";
import { getFrames, getJson } from "../service/api.js";
import { attempt } from "../service/resources.js";
import { tourResolution } from "../state.js";

const QUALITY_PAGE = 200;

/** @param {PageStore} store */
export function fetchOverview(store) {
  let fetching = new AbortController();
  /** @type {BatchBuffer | null} */
  let begun = null;

  store.watch(["buffer"], () => {
    fetching.abort();
    fetching = new AbortController();
    store.set({ quality: null, thumbnails: [] });
  });
  // The frame to be shown comes first.
  store.watch(["buffer", "framesReceived"], ({ buffer }) => {
    if (!buffer?.frames.size || buffer.preview || buffer === begun) return;
    begun = buffer;
    const { signal } = fetching;
    attempt(store, async () => {
      await fetchThumbnails(store, buffer, signal);
      await fetchQuality(store, buffer, signal);
    });
  });
}

/**
 * @param {PageStore} store
 * @param {BatchBuffer} buffer
 * @param {AbortSignal} signal
 */
async function fetchThumbnails(store, { batch, length }, signal) {
  const { start, stride } = thumbnailFrames(length);
  const full = tourResolution(store.state);
  let resolution = Math.min(THUMBNAIL_PIXELS, full);
  while (full % resolution) resolution++;
  const query = `start=${start}&stride=${stride}&resolution=${resolution}`;
  const { header, frames } = await getFrames(`batches/${batch}/frames?${query}`, signal);
  const small = new BatchBuffer({ length, batch });
  for await (const frame of frames) small.add(header, frame);
  signal.throwIfAborted();
  store.set({ thumbnails: [...small.frames.keys()].flatMap((index) => small.at(index) ?? []) });
}

/**
 * @param {PageStore} store
 * @param {BatchBuffer} buffer
 * @param {AbortSignal} signal
 */
async function fetchQuality(store, { batch, length }, signal) {
  for (let start = 0; start < length; start += QUALITY_PAGE) {
    const stop = Math.min(start + QUALITY_PAGE, length);
    /** @type {Quality} */
    const page = await getJson(`batches/${batch}/quality?start=${start}&stop=${stop}`, signal);
    const known = store.state.quality;
    store.set({
      quality: {
        coverage: [...(known?.coverage ?? []), ...page.coverage],
        purity: page.purity && [...(known?.purity ?? []), ...page.purity],
        out_of_area: [...(known?.out_of_area ?? []), ...page.out_of_area],
      },
    });
  }
}
