/** Playing on without end: the next batch is made while this one plays, and the last one goes. */

/** @import { Reel } from "../../player/frames/buffer.js" */
/** @import { PageStore } from "../state.js" */
import { clamp } from "../../numbers.js";
import { attempt } from "../service/resources.js";
import { borrow } from "../service/scratch.js";
import { fetchWindow, wantedWindows } from "./prefetch.js";
import { reelOf } from "./tours.js";

const FEWEST_FRAMES = 50;
const MOST_FRAMES = 200;
const LEAD_FRAMES = 600; // how near the end must be before the next batch is asked for

/** @param {PageStore} store */
export function keepPlayingOn(store) {
  /** @type {{reel: Reel, lifetime: AbortController} | null} the continuation that is playing */
  let current = null;
  /** @type {{after: Reel, reel: Reel | null, lifetime: AbortController} | null} */
  let next = null;

  /** @param {Reel} after */
  async function prepare(after) {
    const made = {
      after,
      reel: /** @type {Reel | null} */ (null),
      lifetime: new AbortController(),
    };
    const { signal } = made.lifetime;
    next = made;
    try {
      const frames = clamp(after.length, FEWEST_FRAMES, MOST_FRAMES);
      const reel = reelOf(await borrow("batches", { after: after.batch, frames }, signal), after);
      await fetchWindow(store, reel, wantedWindows(store.state, reel, 0)[0], signal);
      signal.throwIfAborted();
      made.reel = reel;
      store.set({ sequel: reel });
    } catch (error) {
      if (!signal.aborted) store.set({ endless: false });
      throw error;
    }
  }

  store.watch(["reel", "index", "endless", "playing"], ({ reel, index, endless, playing }) => {
    if (next && reel && next.reel === reel) {
      current?.lifetime.abort();
      [current, next] = [{ reel, lifetime: next.lifetime }, null];
    }
    // The later batch goes first, since the service keeps one that unfinished work continues.
    if (next && (next.after !== reel || !endless)) {
      next.lifetime.abort();
      next = null;
      store.set({ sequel: null });
    }
    if (current && current.reel !== reel) {
      current.lifetime.abort();
      current = null;
    }
    if (next || !endless || !playing || !reel?.continues || reel.preview) return;
    if (reel.length - index <= LEAD_FRAMES) attempt(store, () => prepare(reel));
  });
}
