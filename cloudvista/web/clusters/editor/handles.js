/** The handles on the corners of the chosen cluster's regions. */

/** @import { State } from "../../explorer/state.js" */
/** @import { Edit } from "./edits.js" */
import { distance } from "../../player/plot/coordinates.js";
import { dragged, handlesOf } from "../maps/paths.js";
import { hasArea } from "../maps/raster.js";
import { isDrawTool } from "../state.js";
import { withRegions } from "./edits.js";

const GAP_PIXELS = 28;
const FEW_CORNERS = 16; // up to this many, corners were placed one by one and all get handles

/**
 * @param {State} state
 * @param {Element} plot
 */
export function visibleHandles({ shownMap, cluster, tool, mode, stroke }, plot) {
  if (!shownMap || !cluster || !isDrawTool(tool) || mode !== "new" || stroke) return [];
  return shownMap.map.regions.flatMap(({ polygon, cluster: owner }, region) => {
    if (owner !== cluster) return [];
    const gap = polygon.length > FEW_CORNERS ? (2 * GAP_PIXELS) / plot.clientWidth : 1e-9;
    const handles = handlesOf(polygon, gap);
    return handles.map((corner, handle) => ({ region, handles, handle, point: polygon[corner] }));
  });
}

/**
 * @param {State} state
 * @param {Element} plot
 * @param {number[]} point
 * @param {number} reach
 * @returns {((to: number[]) => Edit | null) | null} what a drag makes, if a handle is in reach
 */
export function startHandleDrag(state, plot, point, reach) {
  const [nearest] = visibleHandles(state, plot)
    .filter((handle) => distance(handle.point, point) <= reach)
    .sort((a, b) => distance(a.point, point) - distance(b.point, point));
  if (!nearest || !state.shownMap) return null;
  const { regions } = state.shownMap.map;
  const region = regions[nearest.region];
  return (to) => {
    const polygon = dragged(region.polygon, nearest.handles, nearest.handle, to);
    if (!hasArea(polygon)) return null;
    const moved = regions.with(nearest.region, { ...region, polygon });
    return { drawing: withRegions(state.drawings[0], moved), cluster: region.cluster };
  };
}
