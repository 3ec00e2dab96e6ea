/** Which map lies over the plot, and the rows in each of its clusters. */

/** @import { PageStore, State } from "../../explorer/state.js" */
/** @import { ClusterMap } from "../maps/tree.js" */
/** @import { Drawing, Sheet } from "../state.js" */
import { exactFrame } from "../../player/frames/shown.js";
import { viewOf } from "../../player/frames/view.js";
import { clusterColors } from "../colors.js";
import { fits } from "../maps/normalization.js";
import { outlinesOf } from "../maps/outlines.js";
import { rasterize, tally } from "../maps/raster.js";
import { clustersOf, MAP_VERSION, modelOf, RANGES, same } from "../maps/tree.js";
import { nodeOf, TAB } from "../state.js";

/**
 * Whether the plot shows the view that a drawing's regions belong to.
 * @param {State} state
 * @param {Drawing} drawing
 */
export function isOnShow({ shown, exhibit, visit, basis, model }, drawing) {
  const { map } = nodeOf(drawing);
  if (exhibit) return exhibit === visit?.exhibit && visit.view === map.view;
  return (
    drawing.node === 0 &&
    shown?.grid.resolution === map.resolution &&
    same(viewOf(shown.view), map.view) &&
    modelOf(map) === model &&
    basis !== null &&
    fits(map, basis)
  );
}

/**
 * What a stroke would add to: the drawing on show, or else a blank one of this view.
 * @param {State} state
 * @returns {Drawing | null} null while the table's scale is not known
 */
export function drawingHere(state) {
  const { drawings, shown, exhibit, basis, model } = state;
  const begun = drawings.find((drawing) => isOnShow(state, drawing));
  if (begun || exhibit || !shown || !basis) return begun ?? null;
  const tree = {
    format_version: MAP_VERSION,
    ...basis.scale,
    value_range: RANGES[model],
    view: viewOf(shown.view),
    resolution: shown.grid.resolution,
    regions: [],
  };
  return { tree, node: 0, origin: (exactFrame(shown) ?? shown).source };
}

/** @param {PageStore} store */
export function keepSheet(store) {
  // A view that has regions brings them back into the editor.
  store.watch(["shown", "basis"], (state) => {
    const { drawings, playing } = state;
    const here = playing ? undefined : drawings.find((drawing) => isOnShow(state, drawing));
    if (!here || here === drawings[0]) return;
    store.set({ drawings: [here, ...drawings.filter((other) => other !== here)], cluster: null });
  });
  store.watch(["shown", "basis", "drawings", "sketch", "visit", "observer"], (state) =>
    store.set({ sheet: sheetOf(state) }),
  );
  store.watch(["sheet", "tab", "tinted", "classing", "pane", "theme", "sample"], (state) => {
    const { sheet, shown, tab, tinted, classing, exhibit, pane } = state;
    // Elsewhere the legend explains the colours, and it knows nothing of regions.
    const wanted = tab === TAB && tinted && (exhibit || (!classing && pane !== "color"));
    const tint =
      wanted && sheet && shown
        ? { grid: shown.grid, owners: sheet.owners, colors: clusterColors(state) }
        : null;
    store.set({ tint });
  });
}

/**
 * @param {State} state
 * @returns {Sheet | null}
 */
function sheetOf(state) {
  const { shown, observer, sketch, drawings, visit, exhibit, sheet } = state;
  if (observer) return { ...cellsOf(observer.snapshots[observer.at].map, sheet), rows: null };
  const drawing = sketch?.drawing ?? drawings[0];
  if (!shown || !drawing || !isOnShow(state, drawing)) return null;
  const cells = cellsOf(nodeOf(drawing).map, sheet);
  const frame = exhibit && visit?.doubt ? null : exactFrame(shown);
  const rows = frame && tally(frame.grid, cells.owners);
  return { ...cells, names: clustersOf(drawing.tree), rows };
}

/**
 * @param {ClusterMap} map
 * @param {Sheet | null} before
 */
function cellsOf(map, before) {
  if (before?.map === map) return before;
  const owners = rasterize(map.regions, map.resolution);
  return { map, owners, names: clustersOf(map), outlines: outlinesOf(owners, map.resolution) };
}
