/** Reading the frame stream that docs/formats.md defines. */

const FORMAT_VERSION = 1;

/** @typedef {{background: number[], density: number[][], classes: number[][]}} Colors */
/** @typedef {Colors & {class_floor: number, light: Colors}} Palette the dark theme's at the top */
/** @typedef {{counts: number[], levels: number[]}} Curve */

/**
 * What it takes to colour a frame and to name its parts.
 * @typedef {object} Legend
 * @property {string[]} columns
 * @property {string | null} label
 * @property {string[] | null} classes
 * @property {number[] | null} class_rows
 * @property {Curve} curve
 * @property {Palette} palette
 */

/** @typedef {Legend & {format_version: number, frames: number, approximate: boolean}} StreamHeader */

/**
 * A frame's counts, as parallel arrays. With classes, a cell repeats once for each class in it.
 * @typedef {object} Grid
 * @property {number} resolution
 * @property {number} rows
 * @property {number} outOfArea
 * @property {Int32Array} cells ascending
 * @property {Float64Array} counts doubles, which are exact far past any table's rows
 * @property {Uint8Array | null} classes
 */

/**
 * A frame stays in its byte planes, at three or four bytes per occupied cell, until it is drawn.
 * @typedef {object} Frame
 * @property {number} frame
 * @property {number} resolution
 * @property {number[]} alpha
 * @property {number[]} theta
 * @property {number} zoom
 * @property {number[]} center
 * @property {number} rows
 * @property {number} out_of_area
 * @property {number} entries
 * @property {number} gap_planes
 * @property {number} count_planes
 * @property {number} class_planes
 * @property {Uint8Array} planes
 */

/**
 * The stream's opening, and its frames as they arrive.
 * @param {ReadableStream<Uint8Array>} body
 * @returns {Promise<{header: StreamHeader, frames: AsyncGenerator<Frame>}>}
 */
export async function openStream(body) {
  const bytes = new ByteReader(body);
  if (new TextDecoder().decode(await bytes.take(4)) !== "CVFS") {
    throw new Error("The server did not send a frame stream.");
  }
  /** @type {StreamHeader} */
  const header = await bytes.header();
  if (header.format_version > FORMAT_VERSION) {
    throw new Error("The frames are in a newer format. Reload the page.");
  }
  async function* frames() {
    for (let index = 0; index < header.frames; index++) {
      const frame = await bytes.header();
      const planes = frame.gap_planes + frame.count_planes + frame.class_planes;
      yield { ...frame, planes: await bytes.take(planes * frame.entries) };
    }
  }
  return { header, frames: frames() };
}

/**
 * @param {Frame} frame
 * @returns {Grid}
 */
export function unpack(frame) {
  const { planes, entries, gap_planes, count_planes, class_planes, resolution, rows } = frame;
  const cells = new Int32Array(entries);
  const counts = new Float64Array(entries);
  let at = 0;
  for (let plane = 0; plane < gap_planes; plane++) {
    for (let entry = 0; entry < entries; entry++) cells[entry] |= planes[at++] << (8 * plane);
  }
  for (let entry = 1; entry < entries; entry++) cells[entry] += cells[entry - 1];
  for (let plane = 0, weight = 1; plane < count_planes; plane++, weight *= 256) {
    for (let entry = 0; entry < entries; entry++) counts[entry] += planes[at++] * weight;
  }
  const classes = class_planes ? planes.subarray(at) : null;
  return { resolution, rows, outOfArea: frame.out_of_area, cells, counts, classes };
}

class ByteReader {
  /** @type {Uint8Array} */
  #chunk = new Uint8Array(0);
  #reader;

  /** @param {ReadableStream<Uint8Array>} body */
  constructor(body) {
    this.#reader = body.getReader();
  }

  /** @param {number} size */
  async take(size) {
    const taken = new Uint8Array(size);
    for (let filled = 0; filled < size; ) {
      if (!this.#chunk.length) {
        const { value } = await this.#reader.read();
        if (!value) throw new Error("The frames stopped arriving. Choose the tour again.");
        this.#chunk = value;
      }
      const part = this.#chunk.subarray(0, size - filled);
      taken.set(part, filled);
      filled += part.length;
      this.#chunk = this.#chunk.subarray(part.length);
    }
    return taken;
  }

  async header() {
    const size = new DataView((await this.take(4)).buffer).getUint32(0, true);
    return JSON.parse(new TextDecoder().decode(await this.take(size)));
  }
}
