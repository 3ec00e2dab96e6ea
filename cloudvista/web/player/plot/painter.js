/** Turning frames into pixels. With no class hidden, they are those of render/images.py. */

/** @import { ShownFrame } from "../frames/shown.js" */
/** @import { Appearance } from "../state.js" */
/** @import { Legend, Palette } from "../frames/stream.js" */
import { shader } from "./shading.js";

export const OUTLIER = [130, 138, 152]; // as in render/maps.py

const GREY = 128;
const FAINTEST_GREY = 0.22;
const STRONGEST_GREY = 0.5;

/**
 * @param {Palette} palette
 * @param {Appearance["theme"]} theme
 */
export const colorsOf = (palette, theme) => (theme === "light" ? palette.light : palette);

/** Paints on one canvas, and keeps its buffers from frame to frame. */
export class Painter {
  #canvas;
  #image = new ImageData(1, 1);
  #pixels = new Uint32Array(this.#image.data.buffer);
  #ranks = new Float32Array(1);
  /** @type {ReturnType<typeof colorTables> | null} */
  #tables = null;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
  }

  /**
   * @param {ShownFrame} shown
   * @param {Appearance} appearance
   * @param {number} [maxSide] in pixels. If the browser scaled down, it would drop rows
   */
  paint({ grid, legend, entries }, appearance, maxSide = grid.resolution) {
    const { cells, counts, classes, resolution } = grid;
    const side = Math.min(resolution, maxSide);
    const dotRadius = dotRadiusFor(entries, side);
    const { shade, background, ramp, greys, classColors, hidden } = this.#prepare(
      side,
      legend,
      appearance,
    );
    const cellColors = appearance.cellColors?.grid === grid ? appearance.cellColors : null;
    const owners = cellColors?.owners;
    const colors = cellColors
      ? Float64Array.from([...cellColors.colors, OUTLIER].flat())
      : classColors;
    const mixes = owners || (classes && appearance.color === "class");
    const [backR, backG, backB] = background;
    const outlier = colors.length / 3 - 1;
    const floor = legend.palette.class_floor;
    const overlaps = dotRadius > 0 || side < resolution;
    const pixels = this.#pixels.fill(pixel(backR, backG, backB));
    if (overlaps) this.#ranks.fill(-2);

    for (let entry = 0; entry < cells.length; ) {
      const cell = cells[entry];
      let total = 0;
      let hiddenTotal = 0;
      let r = 0;
      let g = 0;
      let b = 0;
      for (; entry < cells.length && cells[entry] === cell; entry++) {
        const count = counts[entry];
        let code = classes ? classes[entry] : 0;
        if (hidden[code]) hiddenTotal += count;
        else {
          total += count;
          if (!mixes) continue;
          if (owners) code = owners[cell] ? (owners[cell] - 1) % outlier : outlier;
          r += count * colors[3 * code];
          g += count * colors[3 * code + 1];
          b += count * colors[3 * code + 2];
        }
      }
      const level = shade(total || hiddenTotal);
      const strength = floor + (1 - floor) * level;
      const grade = total ? ramp : greys;
      const color =
        mixes && total
          ? pixel(
              backR + (r / total - backR) * strength,
              backG + (g / total - backG) * strength,
              backB + (b / total - backB) * strength,
            )
          : grade[Math.round(level * 255)];
      if (overlaps)
        this.#drawDot(cell, resolution, dotRadius, color, total ? level : level / 2 - 1);
      else pixels[cell] = color;
    }
    this.#canvas.getContext("2d")?.putImageData(this.#image, 0, 0);
  }

  /**
   * @param {number} side
   * @param {Legend} legend
   * @param {Appearance} appearance
   */
  #prepare(side, legend, appearance) {
    if (this.#canvas.width !== side || this.#image.width !== side) {
      this.#canvas.width = this.#canvas.height = side;
      this.#image = new ImageData(side, side);
      this.#pixels = new Uint32Array(this.#image.data.buffer);
      this.#ranks = new Float32Array(side * side);
    }
    const inputs = [legend, appearance.shading, appearance.hidden, appearance.theme];
    if (!this.#tables?.inputs.every((part, at) => part === inputs[at])) {
      this.#tables = colorTables(legend, appearance);
    }
    return this.#tables;
  }

  /**
   * Where cells share a pixel the higher rank wins, so that sparse cells never cover dense ones.
   * @param {number} cell
   * @param {number} resolution
   * @param {number} dotRadius
   * @param {number} color
   * @param {number} rank
   */
  #drawDot(cell, resolution, dotRadius, color, rank) {
    const side = this.#image.width;
    const ranks = this.#ranks;
    const row = Math.floor((Math.floor(cell / resolution) * side) / resolution);
    const column = Math.floor(((cell % resolution) * side) / resolution);
    for (let y = Math.max(row - dotRadius, 0); y <= Math.min(row + dotRadius, side - 1); y++) {
      for (
        let x = Math.max(column - dotRadius, 0);
        x <= Math.min(column + dotRadius, side - 1);
        x++
      ) {
        const inDisc = (y - row) ** 2 + (x - column) ** 2 <= dotRadius * (dotRadius + 1);
        if (inDisc && rank > ranks[y * side + x]) {
          ranks[y * side + x] = rank;
          this.#pixels[y * side + x] = color;
        }
      }
    }
  }
}

/**
 * In pixels. Without larger dots, a table of few rows would be hard to see.
 * @param {number} entries
 * @param {number} side of the image
 */
function dotRadiusFor(entries, side) {
  if (entries >= 8000) return 0;
  const radius = entries < 1000 ? 2 : 1;
  return Math.round((radius * side) / 512);
}

/**
 * @param {Legend} legend
 * @param {Appearance} appearance
 */
function colorTables(legend, { shading, hidden, theme }) {
  const { background, density, classes } = colorsOf(legend.palette, theme);
  return {
    inputs: [legend, shading, hidden, theme],
    shade: shader(legend.curve, shading),
    background,
    ramp: Uint32Array.from(density, ([r, g, b]) => pixel(r, g, b)),
    greys: Uint32Array.from(density, (_, level) => {
      const strength = FAINTEST_GREY + ((STRONGEST_GREY - FAINTEST_GREY) * level) / 255;
      const [r, g, b] = background.map((base) => base + (GREY - base) * strength);
      return pixel(r, g, b);
    }),
    classColors: Float64Array.from(classes.flat()),
    hidden: Uint8Array.from(legend.classes ?? [""], (_, code) =>
      Number(legend.classes !== null && hidden.includes(code)),
    ),
  };
}

/**
 * @param {number} r
 * @param {number} g
 * @param {number} b
 */
const pixel = (r, g, b) => (255 << 24) | ((b + 0.5) << 16) | ((g + 0.5) << 8) | (r + 0.5);
