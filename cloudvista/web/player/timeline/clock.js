/** The playback loop. A walk does not end where it began, so it plays back and forth. */

/** @import { PlayerStore } from "../state.js" */

const TOLERANCE_MS = 4; // animation frames come a little early or late

/** @param {PlayerStore} store */
export function startClock(store) {
  let dueAt = 0;
  let pending = 0;

  /** @param {number} now */
  function tick(now) {
    pending = requestAnimationFrame(tick);
    if (now < dueAt - TOLERANCE_MS || !advance(store)) return;
    const period = 1000 / store.state.fps;
    dueAt = now - dueAt > period ? now + period : dueAt + period;
  }

  store.watch(["playing"], ({ playing }) => {
    cancelAnimationFrame(pending);
    if (playing) pending = requestAnimationFrame(tick);
  });
}

/**
 * @param {PlayerStore} store
 * @returns {boolean} false while the next frame is not loaded
 */
function advance(store) {
  const { buffer, nextBuffer, index, endless } = store.state;
  if (!buffer?.frames.has(index)) return false;
  const continues = endless && buffer.continues;
  const last = index === buffer.length - 1;
  if (last && continues) {
    if (!nextBuffer?.frames.has(0)) return false;
    store.set({ buffer: nextBuffer, nextBuffer: null, index: 0, direction: 1 });
  } else if (last && (buffer.ends || index === 0)) {
    store.set({ playing: false });
  } else {
    let { direction } = store.state;
    if (last) direction = -1;
    else if (index === 0 || continues) direction = 1;
    if (!buffer.frames.has(index + direction)) return false;
    store.set({ index: index + direction, direction });
  }
  return true;
}
