/** The loaded frames of one batch, with what the player needs to know of the rest. */

/** @import { ShownFrame } from "./shown.js" */
/** @import { Frame, Legend, StreamHeader } from "./stream.js" */
import { unpack } from "./stream.js";
import { viewOf } from "./view.js";

export class BatchBuffer {
  /** @type {Map<number, Frame>} */
  frames = new Map();
  length = 0;
  /** The bytes of the largest frame so far. */
  maxFrameBytes = 0;
  /** The frames that were played before this batch, in endless playback. */
  offset = 0;
  /** @type {Legend | null} */
  #legend = null;
  #entries = 0;

  /**
   * @param {object} options
   * @param {number} options.length
   * @param {string | null} [options.batch] its id, if it came from the service
   * @param {boolean} [options.preview] whether its frames count the sample only
   * @param {boolean} [options.ends] whether the tour leads to its last view, and so stops there
   * @param {boolean} [options.continues] whether it can be played without end
   * @param {BatchBuffer} [options.after] the one that it continues, whose shading it keeps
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
   * @param {StreamHeader} header
   * @param {Frame} frame
   */
  add(header, frame) {
    this.#legend ??= header;
    this.#entries ||= frame.entries;
    this.maxFrameBytes = Math.max(
      this.maxFrameBytes,
      frame.planes.length + 16 * frame.alpha.length,
    );
    this.frames.set(frame.frame, frame);
  }

  /**
   * @param {number} index
   * @returns {ShownFrame | null} null if that frame is not loaded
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
