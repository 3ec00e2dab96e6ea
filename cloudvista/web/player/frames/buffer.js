/** A batch as the player holds it: its length, and those of its frames that are at hand. */

/** @import { Shown } from "./shown.js" */
/** @import { Frame, Legend, Opening } from "./stream.js" */
import { unpack } from "./stream.js";
import { viewOf } from "./view.js";

export class Reel {
  /** @type {Map<number, Frame>} */
  frames = new Map();
  length = 0;
  /** The bytes of the largest frame so far. */
  largest = 0;
  /** The frames that were played before this reel's first. */
  offset = 0;
  /** @type {Legend | null} */
  #legend = null;
  #entries = 0;

  /**
   * @param {object} about
   * @param {number} about.length
   * @param {string | null} [about.batch] its id, if it came from the service
   * @param {boolean} [about.preview] whether its frames count the sample only
   * @param {boolean} [about.ends] whether the tour leads to its last view, and so stops there
   * @param {boolean} [about.continues] whether it can be played without end
   * @param {Reel} [about.after] the reel that it goes on from, whose shading it keeps
   */
  constructor({ length, batch = null, preview = false, ends = false, continues = false, after }) {
    this.length = length;
    this.batch = batch;
    this.preview = preview;
    this.ends = ends;
    this.continues = continues;
    if (after) {
      this.offset = after.offset + after.length;
      this.#legend = after.#legend;
      this.#entries = after.#entries;
    }
  }

  /**
   * @param {Opening} opening
   * @param {Frame} frame
   */
  add(opening, frame) {
    this.#legend ??= opening;
    this.#entries ||= frame.entries;
    this.largest = Math.max(this.largest, frame.planes.length + 16 * frame.alpha.length);
    this.frames.set(frame.frame, frame);
  }

  /**
   * @param {number} index
   * @returns {Shown | null} null if that frame is not at hand
   */
  at(index) {
    const frame = this.frames.get(index);
    if (!frame || !this.#legend) return null;
    return {
      view: viewOf(frame),
      grid: unpack(frame),
      legend: this.#legend,
      entries: this.#entries,
      exact: !this.preview,
      source: { batch: this.batch, index },
    };
  }
}
