/** The player's part of the page's state. */

/** @import { Quality } from "./frames/quality.js" */
/** @import { BatchBuffer } from "./frames/buffer.js" */
/** @import { Coloring, Sample } from "./frames/sample.js" */
/** @import { Shading } from "./plot/shading.js" */
/** @import { ExternalFrame, ShownFrame } from "./frames/shown.js" */
/** @import { Grid } from "./frames/stream.js" */
/** @import { Model, View } from "./frames/view.js" */
import { preferredTheme } from "./theme.js";

/**
 * Colours for one grid by the cluster of each cell, in place of its classes or density.
 * @typedef {object} CellColors
 * @property {Grid} grid
 * @property {Int32Array} owners the cluster of each cell; 0 is grey
 * @property {number[][]} colors of clusters 1, 2, …, and round again
 */

/**
 * How frames are coloured.
 * @typedef {object} Appearance
 * @property {"density" | "class"} color
 * @property {Shading} shading
 * @property {number[]} hidden the codes of the classes that are drawn in grey
 * @property {"dark" | "light"} theme
 * @property {CellColors | null} [cellColors]
 */

/**
 * @typedef {object} Playback
 * @property {BatchBuffer | null} buffer the tour on the timeline
 * @property {BatchBuffer | null} nextBuffer the next batch of endless playback
 * @property {number} framesReceived goes up whenever a buffer gains a frame
 * @property {number} index
 * @property {1 | -1} direction
 * @property {boolean} playing
 * @property {boolean} endless
 * @property {number} fps
 * @property {Quality | null} quality of the tour's frames
 * @property {ShownFrame[]} thumbnails of some of them
 */

/**
 * @typedef {object} Steering
 * @property {Sample | null} sample without one, nothing can be steered
 * @property {Coloring | null} coloring shows the sample in other classes, in place of any frame
 * @property {Model} model of the sample and of every view in the state
 * @property {number} resolution of hand-made frames
 * @property {View | null} steered a hand-made view, shown in place of the tour
 * @property {ShownFrame | null} steeredExact the exact frame of a hand-made view
 * @property {boolean} dragging whether a pointer is still steering
 * @property {number | null} axis the column that the keys steer
 * @property {{column: number, score: number, dominating: boolean}[] | null} ranking best first
 */

/**
 * @typedef {object} Display
 * @property {ShownFrame | null} shown what is on the plot. Only frames/shown.js sets it
 * @property {ExternalFrame | null} external a frame from elsewhere, shown until the user moves on
 * @property {string | null} pending what the plot is waiting for, in words
 * @property {boolean} axes whether the star is drawn
 * @property {string} tool what a pointer on the plot does; each layer checks for its own
 * @property {string} tab of the side panel
 */

/** @typedef {Appearance & Playback & Steering & Display} PlayerState */

/**
 * A store that holds at least the player's state.
 * @typedef {object} PlayerStore
 * @property {PlayerState} state
 * @property {(changes: Partial<PlayerState>) => void} set
 * @property {(keys: (keyof PlayerState)[], react: (state: PlayerState) => void) => void} watch
 */

/** @type {(keyof Appearance)[]} */
export const APPEARANCE = ["color", "shading", "hidden", "theme"];

export const allowsMotion = () => !matchMedia("(prefers-reduced-motion: reduce)").matches;

/** @returns {PlayerState} */
export function playerState() {
  return {
    color: "class",
    shading: "equalized",
    hidden: [],
    theme: preferredTheme(),
    cellColors: null,
    buffer: null,
    nextBuffer: null,
    framesReceived: 0,
    index: 0,
    direction: 1,
    playing: allowsMotion(),
    endless: false,
    fps: 15,
    quality: null,
    thumbnails: [],
    sample: null,
    coloring: null,
    model: "vista",
    resolution: 512,
    steered: null,
    steeredExact: null,
    dragging: false,
    axis: null,
    ranking: null,
    shown: null,
    external: null,
    pending: null,
    axes: true,
    tool: "steer",
    tab: "legend",
  };
}

/**
 * The view that steering, a bookmark or a new tour starts from.
 * @param {PlayerState} state
 */
export const currentView = ({ external, steered, shown }) =>
  external ? external.startView : (steered ?? shown?.view ?? null);
