/** The clusters' part of the page's state. */

/** @import { Profile } from "../explorer/service/api.js" */
/** @import { State } from "../explorer/state.js" */
/** @import { ExternalFrame, ShownFrame } from "../player/frames/shown.js" */
/** @import { View } from "../player/frames/view.js" */
/** @import { Edit, Stroke } from "./editor/edits.js" */
/** @import { Labeling, Result } from "./labelings/labelings.js" */
/** @import { ClusterMap, Scale } from "./maps/tree.js" */
/** @import { Observer } from "./labelings/observer.js" */
import { nodesOf } from "./maps/tree.js";

/** @typedef {"new" | "add" | "erase" | "split"} Mode */

/**
 * A tree of maps in the editor.
 * @typedef {object} Drawing
 * @property {ClusterMap} tree
 * @property {number} node the map of it that is being edited
 * @property {ShownFrame["source"]} origin the frame that it was begun on
 */

/**
 * The map that lies over the plot, rasterized.
 * @typedef {object} ShownMap
 * @property {ClusterMap} map
 * @property {Map<number, string | null>} names
 * @property {Int32Array} owners the cluster of each cell
 * @property {Map<number, number[][][]>} outlines
 * @property {Map<number, number> | null} rows of each cluster; null unless they are exact
 */

/**
 * A frame counted for one map, whose rows or bounds differ from the table's.
 * @typedef {object} MapFrame
 * @property {ExternalFrame} external
 * @property {View} view the map's own, compared by identity
 * @property {string | null} caveat why the frame's counts are not the map's, if they are not
 */

/**
 * @typedef {object} ClusterState
 * @property {"regions" | "labels" | "color"} pane of the tab
 * @property {{scale: Scale, profile: Profile | null} | null} scaling of the table's frames
 * @property {Drawing[]} drawings of the table; the first is in the editor
 * @property {Drawing[][]} undoStack
 * @property {Drawing[][]} redoStack
 * @property {Mode} mode
 * @property {number | null} cluster the chosen one
 * @property {Stroke | null} stroke that is being drawn
 * @property {number[] | null} cursor where the keyboard would put a corner
 * @property {Edit | null} pendingEdit the result if the stroke ended now
 * @property {ShownMap | null} shownMap set only by overlay/shown-map.js
 * @property {MapFrame | null} mapFrame
 * @property {boolean} countingMap whether a MapFrame is being counted
 * @property {boolean} colorByRegion whether cells take their region's colour
 * @property {boolean} adaptive
 * @property {Labeling[]} labelings
 * @property {string | null} labelingId the chosen one
 * @property {Result | null} result of that one
 * @property {Observer | null} observer
 * @property {string | null} nextDataset the id of one that is shown as soon as it is made
 * @property {{row: number, values: number[]}[]} landmarks normalized
 */

export const TAB = "clusters";

/** The fields that are reset when another table is chosen. */
export const BLANK = {
  scaling: null,
  undoStack: [],
  redoStack: [],
  cluster: null,
  stroke: null,
  pendingEdit: null,
  mapFrame: null,
  labelingId: null,
  result: null,
  observer: null,
  nextDataset: null,
};

/** @returns {ClusterState} */
export const clusterState = () => ({
  ...BLANK,
  pane: "regions",
  drawings: [],
  mode: "new",
  cursor: null,
  shownMap: null,
  countingMap: false,
  colorByRegion: true,
  adaptive: false,
  labelings: [],
  landmarks: [],
});

/** @param {Drawing} drawing */
export const nodeOf = ({ tree, node }) => nodesOf(tree)[node];

/**
 * What the drawings belong to. A tour that was opened from a folder has no dataset.
 * @param {State} state
 */
export const ownerOf = ({ datasetId, batchId }) => datasetId ?? batchId;

/** @param {string} tool */
export const isDrawTool = (tool) => tool === "lasso" || tool === "polygon";
