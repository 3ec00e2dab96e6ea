/** Checking a ClusterMap from a file or the browser's storage, by the rules of schemas/maps.py. */

/** @import { ClusterMap } from "./tree.js" */
import { areNumbers } from "../../numbers.js";
import { MAX_RESOLUTION } from "../../player/frames/view.js";
import { hasArea } from "./raster.js";
import { inputsOf, MAP_VERSION, nodesOf } from "./tree.js";

const MAX_CLUSTER = 2 ** 31 - 1;
const MAX_LISTED = 5;

/**
 * @param {File} file
 * @param {string[]} columns all that the table has
 */
export async function readMap(file, columns) {
  try {
    const tree = checkedMap(JSON.parse(await file.text()));
    const needed = nodesOf(tree).flatMap(({ map }) => inputsOf(map));
    const lacking = [...new Set(needed)].filter((name) => !columns.includes(name));
    if (!lacking.length) return tree;
    const names = lacking.slice(0, MAX_LISTED).join(", ") + (lacking[MAX_LISTED] ? ", …" : "");
    throw new Error(`It needs columns that this table lacks: ${names}. Choose its own table.`);
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const why =
      error instanceof SyntaxError ? "It is not JSON. Choose a saved map." : error.message;
    throw new Error(`${file.name} cannot be opened. ${why}`);
  }
}

/**
 * @param {any} given
 * @returns {ClusterMap}
 */
export function checkedMap(given) {
  if (given?.format_version > MAP_VERSION) {
    throw new Error(
      `Its format version is ${given.format_version}, which is newer than the ${MAP_VERSION} ` +
        "that this CloudVista reads. Upgrade CloudVista.",
    );
  }
  if (!Array.isArray(given?.regions)) throw new Error("It has no regions. Choose a saved map.");
  const { view, resolution, regions, reduction, children } = given;
  const axes = given.columns?.length;
  const parts = {
    format_version: Number.isInteger(given.format_version) && given.format_version >= 1,
    "columns or bounds": hasBounds(given),
    value_range: isPoint(given.value_range) && given.value_range[0] < given.value_range[1],
    view:
      areNumbers(view?.alpha, axes) &&
      areNumbers(view.theta, axes) &&
      isPoint(view.center ?? [0, 0]) &&
      Number.isFinite(view.zoom) &&
      view.zoom > 0,
    resolution: Number.isInteger(resolution) && resolution >= 1 && resolution <= MAX_RESOLUTION,
    reduction: !reduction || hasBounds(reduction),
    children: !children || (Array.isArray(children) && children.every(hasCluster)),
  };
  const [damaged] = Object.entries(parts).find(([, sound]) => !sound) ?? [];
  if (damaged) throw new Error(`Its ${damaged} cannot be used. Save the map again.`);
  regions.forEach(checkRegion);
  return {
    ...given,
    view: { alpha: view.alpha, theta: view.theta, zoom: view.zoom, center: view.center ?? [0, 0] },
    children: children?.map((/** @type {any} */ { cluster, map }) => ({
      cluster,
      map: checkedMap(map),
    })),
  };
}

/**
 * @param {any} region
 * @param {number} at
 */
function checkRegion(region, at) {
  const cornered = Array.isArray(region?.polygon) && region.polygon.every(isPoint);
  if (!cornered || !hasCluster(region) || typeof (region.name ?? "") !== "string") {
    throw new Error(`Region ${at + 1} needs a cluster of 0 or more, and a list of [u, v] corners.`);
  }
  if (!hasArea(region.polygon)) {
    throw new Error(
      `The polygon of region ${at + 1} is degenerate: it has no area. Give three or more corners ` +
        "that are not on one line.",
    );
  }
}

/** @param {unknown} given */
const isPoint = (given) => areNumbers(given, 2);

/** @param {any} given */
const hasCluster = (given) =>
  Number.isInteger(given?.cluster) && given.cluster >= 0 && given.cluster <= MAX_CLUSTER;

/** @param {any} given */
const hasBounds = ({ columns, lower, upper, fill }) =>
  Array.isArray(columns) &&
  columns.length > 1 &&
  columns.every((name) => typeof name === "string") &&
  [lower, upper, fill ?? lower].every((list) => areNumbers(list, columns.length));
