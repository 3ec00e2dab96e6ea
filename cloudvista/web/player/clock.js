/** Advancing the frames while playing. A tour's ends do not meet, so it plays there and back. */

/** @import { PlayerStore } from "./state.js" */

const SLACK_MS = 4; // animation frames come a little early or late

/** @param {PlayerStore} store */
export function startClock(store) {
  let direction = 1;
  let shownAt = 0;
  let pending = 0;

  /** @param {number} now */
  function tick(now) {
    pending = requestAnimationFrame(tick);
    const { opening, index, loaded, fps } = store.state;
    if (!opening || now - shownAt < 1000 / fps - SLACK_MS) return;
    if (index === 0) direction = 1;
    else if (index === opening.frames - 1) direction = -1;
    if (index + direction < loaded) {
      shownAt = now;
      store.set({ index: index + direction });
    }
  }

  store.watch(["playing"], ({ playing }) => {
    cancelAnimationFrame(pending);
    direction = 1;
    if (playing) pending = requestAnimationFrame(tick);
  });
}
