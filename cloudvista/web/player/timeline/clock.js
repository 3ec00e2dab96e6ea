/** Advancing the frames while playing. A walk's ends do not meet, so it plays there and back. */

/** @import { PlayerStore } from "../state.js" */

const SLACK_MS = 4; // animation frames come a little early or late

/** @param {PlayerStore} store */
export function startClock(store) {
  let dueAt = 0;
  let pending = 0;

  /** @param {number} now */
  function tick(now) {
    pending = requestAnimationFrame(tick);
    if (now < dueAt - SLACK_MS || !advance(store)) return;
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
 * @returns {boolean} false while the next frame is not at hand
 */
function advance(store) {
  const { reel, sequel, index, endless } = store.state;
  if (!reel?.frames.has(index)) return false;
  const onward = endless && reel.continues;
  const last = index === reel.length - 1;
  if (last && onward) {
    if (!sequel?.frames.has(0)) return false;
    store.set({ reel: sequel, sequel: null, index: 0, direction: 1 });
  } else if (last && (reel.ends || index === 0)) {
    store.set({ playing: false });
  } else {
    const direction = last ? -1 : index === 0 || onward ? 1 : store.state.direction;
    if (!reel.frames.has(index + direction)) return false;
    store.set({ index: index + direction, direction });
  }
  return true;
}
