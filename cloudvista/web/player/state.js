/** The player's share of the page's state. */

/** @import { Frame, Opening } from "./stream.js" */
/** @import { Shading } from "./shading.js" */
import { openStream } from "./stream.js";

/**
 * @typedef {object} PlayerState
 * @property {Opening | null} opening
 * @property {Frame[]} frames those that have arrived; the array grows in place
 * @property {number} loaded how many have
 * @property {number} index
 * @property {boolean} playing
 * @property {number} fps
 * @property {"density" | "class"} color
 * @property {Shading} shading
 * @property {boolean} axes
 */

/**
 * A store that holds at least the player's state.
 * @typedef {object} PlayerStore
 * @property {PlayerState} state
 * @property {(changes: Partial<PlayerState>) => void} set
 * @property {(keys: (keyof PlayerState)[], react: (state: PlayerState) => void) => void} watch
 */

/** @returns {PlayerState} */
export function playerState() {
  return {
    opening: null,
    frames: [],
    loaded: 0,
    index: 0,
    playing: !matchMedia("(prefers-reduced-motion: reduce)").matches,
    fps: 15,
    color: "class",
    shading: "equalized",
    axes: true,
  };
}

/**
 * Feed a stream to the player. What it shows stays until the frame at its position has arrived,
 * so that exact frames take over from a preview without a jump.
 * @param {PlayerStore} store
 * @param {ReadableStream<Uint8Array>} body
 * @param {AbortSignal} [signal]
 */
export async function loadFrames(store, body, signal) {
  const stream = await openStream(body);
  /** @type {Frame[]} */
  const frames = [];
  for await (const frame of stream.frames) {
    signal?.throwIfAborted();
    frames.push(frame);
    if (frames.length > store.state.index) {
      store.set({ opening: stream.opening, frames, loaded: frames.length });
    }
  }
}
