/** Which map lies over the plot, and the rows in each of its clusters. */

/** @import { PageStore, State } from "../../explorer/state.js" */
/** @import { ClusterMap } from "../maps/tree.js" */
/** @import { Drawing, ShownMap } from "../state.js" */
import { exactFrame } from "../../player/frames/shown.js";
import { viewOf } from "../../player/frames/view.js";
import { clusterColors } from "../colors.js";
import { fits } from "../maps/normalization.js";
import { outlinesOf } from "../maps/outlines.js";
import { countRows, rasterize } from "../maps/raster.js";
import { clustersOf, modelOf, RANGES, same, versionOf } from "../maps/tree.js";
import { nodeOf, TAB } from "../state.js";

/**
 * Whether the plot shows the view that a drawing's regions belong to.
 * @param {State} state
 * @param {Drawing} drawing
 */
export function isShown({ shown, external, mapFrame, scaling, model }, drawing) {
  const { map } = nodeOf(drawing);
  if (external) return external === mapFrame?.external && mapFrame.view === map.view;
  return (
    drawing.node === 0 &&
    shown?.grid.resolution === map.resolution &&
    same(viewOf(shown.view), map.view) &&
    modelOf(map) === model &&
    scaling !== null &&
    fits(map, scaling)
  );
}

/**
 * What a stroke would add to: the drawing on show, or else a blank one of this view.
 * @param {State} state
 * @returns {Drawing | null} null while the table's scale is not known
 */
export function drawingHere(state) {
  const { drawings, shown, external, scaling, model } = state;
  const begun = drawings.find((drawing) => isShown(state, drawing));
  if (begun || external || !shown || !scaling) return begun ?? null;
  const tree = {
    format_version: versionOf(scaling.scale),
    ...scaling.scale,
    value_range: RANGES[model],
    view: viewOf(shown.view),
    resolution: shown.grid.resolution,
    regions: [],
  };
  return { tree, node: 0, origin: (exactFrame(shown) ?? shown).source };
}

/** @param {PageStore} store */
export function syncShownMap(store) {
  // A view that has regions brings them back into the editor.
  store.watch(["shown", "scaling"], (state) => {
    const { drawings, playing } = state;
    const here = playing ? undefined : drawings.find((drawing) => isShown(state, drawing));
    if (!here || here === drawings[0]) return;
    store.set({ drawings: [here, ...drawings.filter((other) => other !== here)], cluster: null });
  });
  store.watch(["shown", "scaling", "drawings", "pendingEdit", "mapFrame", "observer"], (state) =>
    store.set({ shownMap: shownMapOf(state) }),
  );
  store.watch(
    ["shownMap", "tab", "colorByRegion", "coloring", "pane", "theme", "sample"],
    (state) => {
      const { shownMap, shown, tab, colorByRegion, coloring, external, pane } = state;
      // Other tabs rely on the legend, which does not list regions.
      const wanted = tab === TAB && colorByRegion && (external || (!coloring && pane !== "color"));
      const cellColors =
        wanted && shownMap && shown
          ? { grid: shown.grid, owners: shownMap.owners, colors: clusterColors(state) }
          : null;
      store.set({ cellColors });
    },
  );
}

/**
 * @param {State} state
 * @returns {ShownMap | null}
 */
function shownMapOf(state) {
  const { shown, observer, pendingEdit, drawings, mapFrame, external, shownMap } = state;
  if (observer) return { ...cellsOf(observer.snapshots[observer.at].map, shownMap), rows: null };
  const drawing = pendingEdit?.drawing ?? drawings[0];
  if (!shown || !drawing || !isShown(state, drawing)) return null;
  const cells = cellsOf(nodeOf(drawing).map, shownMap);
  const frame = external && mapFrame?.caveat ? null : exactFrame(shown);
  const rows = frame && countRows(frame.grid, cells.owners);
  return { ...cells, names: clustersOf(drawing.tree), rows };
}

/**
 * @param {ClusterMap} map
 * @param {ShownMap | null} before
 */
function cellsOf(map, before) {
  if (before?.map === map) return before;
  const owners = rasterize(map.regions, map.resolution);
  return { map, owners, names: clustersOf(map), outlines: outlinesOf(owners, map.resolution) };
}
