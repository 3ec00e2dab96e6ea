/** What each stroke and command makes of a drawing. Nothing here changes its arguments. */

/** @import { Region } from "../maps/tree.js" */
/** @import { Drawing, Mode } from "../state.js" */
import { cellAt } from "../../player/plot/coordinates.js";
import { bridged, outlinesOf } from "../maps/outlines.js";
import { oneSideOf, pointsAlong } from "../maps/paths.js";
import { hasArea, rasterize } from "../maps/raster.js";
import { clustersOf, nextCluster, pruned, renamed, renumbered, withNode } from "../maps/tree.js";
import { nodeOf } from "../state.js";

/**
 * @typedef {object} Stroke
 * @property {number[][]} path
 * @property {Mode} mode
 * @property {boolean} cuts whether it is a line to split along, and not a loop
 */

/** @typedef {{drawing: Drawing, cluster: number}} Edit with the cluster that gains the rows */

/**
 * @param {Drawing} drawing
 * @param {Region[]} regions of the map that is being edited
 * @returns {Drawing}
 */
export const withRegions = (drawing, regions) => ({
  ...drawing,
  tree: withNode(drawing.tree, drawing.node, { ...nodeOf(drawing).map, regions }),
});

/**
 * @param {Drawing} drawing
 * @param {Stroke} stroke
 * @param {number | null} chosen
 * @returns {Edit | string} or why the stroke does nothing
 */
export function applyStroke(drawing, stroke, chosen) {
  const { mode, path } = stroke;
  if (mode === "split") return split(drawing, stroke, chosen);
  if (!hasArea(path)) return "A region needs three corners that are not on one line.";
  const { regions, resolution } = nodeOf(drawing).map;
  if (mode === "erase" && !regions.length) return "There is nothing to erase.";
  let cluster = mode === "erase" ? 0 : nextCluster(drawing.tree);
  if (mode === "add") {
    cluster = chosen || crossedBy(path, rasterize(regions, resolution), resolution)[0] || cluster;
  }
  const name = clustersOf(drawing.tree).get(cluster) ?? undefined;
  return { drawing: withRegions(drawing, [...regions, { cluster, polygon: path, name }]), cluster };
}

/**
 * @param {Drawing} drawing
 * @param {number} cluster
 * @param {number} into
 * @returns {Drawing}
 */
export function merged(drawing, cluster, into) {
  const names = clustersOf(drawing.tree);
  const tree = renumbered(drawing.tree, (old) => (old === cluster ? into : old));
  const name = names.get(into) ?? names.get(cluster) ?? null;
  return { ...drawing, tree: pruned(renamed(tree, into, name)) };
}

/**
 * The cluster's rows become outliers, also where its regions lie over others.
 * @param {Drawing} drawing
 * @param {number} cluster
 */
export function without(drawing, cluster) {
  const { regions, resolution } = nodeOf(drawing).map;
  const others = regions.filter((region) => region.cluster !== cluster);
  const holed = regions.map((region) =>
    region.cluster === cluster ? { cluster: 0, polygon: region.polygon } : region,
  );
  const wanted = rasterize(holed, resolution);
  const overlaps = rasterize(others, resolution).some((owner, cell) => owner !== wanted[cell]);
  const kept = overlaps ? holed : others;
  const first = kept.findIndex((region) => region.cluster);
  return withRegions(drawing, first < 0 ? [] : kept.slice(first));
}

/**
 * A new cluster of the cells of an old one that are in a loop, or on the smaller side of a cut.
 * @param {Drawing} drawing
 * @param {Stroke} stroke
 * @param {number | null} chosen
 * @returns {Edit | string}
 */
function split(drawing, { path, cuts }, chosen) {
  const { regions, resolution } = nodeOf(drawing).map;
  const owners = rasterize(regions, resolution);
  const inside = rasterize([{ cluster: 1, polygon: cuts ? oneSideOf(path) : path }], resolution);
  const crossed = crossedBy(path, owners, resolution);
  const first = chosen && (crossed.includes(chosen) || !crossed.length) ? [chosen] : [];
  for (const whole of [...first, ...crossed]) {
    const sides = [0, 0];
    for (let cell = 0; cell < owners.length; cell++) {
      if (owners[cell] === whole) sides[inside[cell]]++;
    }
    if (sides.includes(0)) continue;
    const side = cuts && sides[0] < sides[1] ? 0 : 1;
    const part = owners.map((owner, cell) => Number(owner === whole && inside[cell] === side));
    const polygon = bridged(outlinesOf(part, resolution).get(1) ?? []);
    const cluster = nextCluster(drawing.tree);
    return { drawing: withRegions(drawing, [...regions, { cluster, polygon }]), cluster };
  }
  return "That divides no cluster. Draw a line across one, or a loop around a part of it.";
}

/**
 * The clusters under a path, the one that has most of it first.
 * @param {number[][]} path
 * @param {Int32Array} owners
 * @param {number} resolution
 */
function crossedBy(path, owners, resolution) {
  /** @type {Map<number, number>} */
  const lengths = new Map();
  for (const [u, v] of pointsAlong(path, 2 / resolution)) {
    const cluster = owners[cellAt(u, v, resolution)];
    if (cluster) lengths.set(cluster, (lengths.get(cluster) ?? 0) + 1);
  }
  return [...lengths].sort((a, b) => b[1] - a[1]).map(([cluster]) => cluster);
}
