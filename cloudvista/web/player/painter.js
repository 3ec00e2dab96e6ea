/** Turning frames into pixels. */

/** @import { Frame, Opening } from "./stream.js" */
/** @import { Shading } from "./shading.js" */
import { shader } from "./shading.js";
import { unpack } from "./stream.js";

/**
 * How far a cell spreads, in pixels. A table of few rows would be a few specks otherwise.
 * @param {number} entries in the batch's first frame
 * @param {number} side of the image
 */
export function spreadFor(entries, side) {
  const radius = entries < 1000 ? 2 : entries < 8000 ? 1 : 0;
  return Math.round((radius * side) / 512);
}

export class Painter {
  #shade;
  #ramp;
  #classColors;
  #palette;
  #pixels;
  #levels;
  #spread;
  #resolution;

  /**
   * @param {Opening} opening
   * @param {object} look
   * @param {Shading} look.shading
   * @param {boolean} look.byClass
   * @param {number} look.side of the image; at most the resolution
   * @param {number} look.spread
   */
  constructor(opening, { shading, byClass, side, spread }) {
    this.image = new ImageData(side, side);
    this.#pixels = new Uint32Array(this.image.data.buffer);
    this.#palette = opening.palette;
    this.#resolution = opening.resolution;
    this.#shade = shader(opening.curve, shading);
    this.#ramp = Uint32Array.from(opening.palette.density, ([r, g, b]) => pixel(r, g, b));
    this.#classColors = byClass ? Float64Array.from(opening.palette.classes.flat()) : null;
    this.#spread = spread;
    // Where cells can share a pixel, the fuller one is shown, and an empty one never hides a row.
    this.#levels = spread || side < opening.resolution ? new Float32Array(side * side) : null;
  }

  /** @param {Frame} frame */
  paint(frame) {
    const { cells, counts, classes } = unpack(frame);
    const colors = classes && this.#classColors;
    const [groundR, groundG, groundB] = this.#palette.background;
    const floor = this.#palette.class_floor;
    this.#pixels.fill(pixel(groundR, groundG, groundB));
    this.#levels?.fill(-1);

    for (let entry = 0; entry < cells.length; ) {
      const cell = cells[entry];
      let total = 0;
      let r = 0;
      let g = 0;
      let b = 0;
      for (; entry < cells.length && cells[entry] === cell; entry++) {
        const count = counts[entry];
        total += count;
        if (colors) {
          const at = 3 * classes[entry];
          r += count * colors[at];
          g += count * colors[at + 1];
          b += count * colors[at + 2];
        }
      }
      const level = this.#shade(total);
      const strength = floor + (1 - floor) * level;
      const color = colors
        ? pixel(
            groundR + (r / total - groundR) * strength,
            groundG + (g / total - groundG) * strength,
            groundB + (b / total - groundB) * strength,
          )
        : this.#ramp[Math.round(level * 255)];
      if (this.#levels) this.#stamp(cell, color, level, this.#levels);
      else this.#pixels[cell] = color;
    }
    return this.image;
  }

  /**
   * @param {number} cell
   * @param {number} color
   * @param {number} level
   * @param {Float32Array} levels
   */
  #stamp(cell, color, level, levels) {
    const side = this.image.width;
    const spread = this.#spread;
    const row = Math.floor((Math.floor(cell / this.#resolution) * side) / this.#resolution);
    const column = Math.floor(((cell % this.#resolution) * side) / this.#resolution);
    for (let y = Math.max(row - spread, 0); y <= Math.min(row + spread, side - 1); y++) {
      for (let x = Math.max(column - spread, 0); x <= Math.min(column + spread, side - 1); x++) {
        const inDisc = (y - row) ** 2 + (x - column) ** 2 <= spread * (spread + 1);
        if (inDisc && level > levels[y * side + x]) {
          levels[y * side + x] = level;
          this.#pixels[y * side + x] = color;
        }
      }
    }
  }
}

/**
 * @param {number} r
 * @param {number} g
 * @param {number} b
 */
const pixel = (r, g, b) => (255 << 24) | ((b + 0.5) << 16) | ((g + 0.5) << 8) | (r + 0.5);
