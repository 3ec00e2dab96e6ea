/** The ClusterMap of docs/formats.md, and its tree. Nothing here changes its arguments. */

/** @import { Model, View } from "../../player/frames/view.js" */
/** @import { Transforms } from "../../transforms.js" */

/** @typedef {{cluster: number, polygon: number[][], name?: string | null}} Region */
/** @typedef {Bounds & {value_range: number[], reduction?: Reduction | null}} Scale */
/** @typedef {Bounds & {kept?: string[]}} Reduction */
/** @typedef {{cluster: number, map: ClusterMap}} Subset */

/**
 * @typedef {object} Bounds
 * @property {string[]} columns
 * @property {number[]} lower
 * @property {number[]} upper
 * @property {number[] | null} [fill]
 * @property {Transforms} [transforms]
 * @property {Record<string, number>} [missing]
 */

/**
 * @typedef {object} Drawn
 * @property {number} format_version
 * @property {View} view
 * @property {number} resolution
 * @property {Region[]} regions
 * @property {Subset[]} [children]
 */

/** @typedef {Scale & Drawn} ClusterMap */

/**
 * One map of a tree.
 * @typedef {object} Node
 * @property {ClusterMap} map
 * @property {Subset[]} within the filters that leave the rows which it sees; none for the root
 */

export const MAP_VERSION = 2;

/**
 * The oldest version of a map that can hold a normalization.
 * @param {Scale} scale
 */
export const versionOf = ({ transforms, missing, reduction }) =>
  transforms || missing || reduction?.transforms || reduction?.missing || reduction?.kept ? 2 : 1;

/**
 * The table's columns that a map reads.
 * @param {Scale} scale
 */
export const inputsOf = ({ columns, reduction }) =>
  reduction ? [...(reduction.kept ?? []), ...reduction.columns] : columns;

/** @type {Record<Model, number[]>} */
export const RANGES = { vista: [-1, 1], kandogan: [0, 1] };

/**
 * @param {Scale} scale
 * @returns {Model | undefined}
 */
export const modelOf = ({ value_range }) =>
  /** @type {Model[]} */ (Object.keys(RANGES)).find((model) => same(RANGES[model], value_range));

/**
 * The maps of a tree, in the order in which they apply.
 * @param {ClusterMap} map
 * @param {Subset[]} [within]
 * @returns {Node[]}
 */
export function nodesOf(map, within = []) {
  const below = (map.children ?? []).flatMap((child, at, children) => {
    const earlier = { ...map, children: children.slice(0, at) };
    return nodesOf(child.map, [...within, { cluster: child.cluster, map: earlier }]);
  });
  return [{ map, within }, ...below];
}

/**
 * The name, if any, of each cluster of a tree, ascending from the outliers' 0.
 * @param {ClusterMap} tree
 */
export function clustersOf(tree) {
  /** @type {Map<number, string | null>} */
  const names = new Map([[0, null]]);
  for (const { cluster, name } of nodesOf(tree).flatMap(({ map }) => map.regions)) {
    if (cluster) names.set(cluster, name || names.get(cluster) || null);
  }
  return new Map([...names].sort(([a], [b]) => a - b));
}

/** @param {ClusterMap} tree */
export const nextCluster = (tree) => Math.max(...clustersOf(tree).keys()) + 1;

/**
 * @param {number} cluster
 * @param {string | null} [name]
 */
export const titleOf = (cluster, name) => name || (cluster ? `Cluster ${cluster}` : "Outliers");

/** @param {Subset} subset */
export const subsetTitle = ({ cluster, map }) => titleOf(cluster, clustersOf(map).get(cluster));

/**
 * @param {Node} node
 * @param {number} at its place in the tree
 * @param {number} [count] of the tree's maps, to show as "1 of 3"
 */
export function nodeTitle({ within }, at, count) {
  const subset = within.at(-1);
  const rows = subset ? `Within ${subsetTitle(subset)}` : "All rows";
  return `Map ${at + 1}${count ? ` of ${count}` : ""}: ${rows}`;
}

/**
 * `tree` with one map exchanged, and without the children that then refine nothing.
 * @param {ClusterMap} tree
 * @param {number} node
 * @param {ClusterMap} map
 */
export function withNode(tree, node, map) {
  const old = nodesOf(tree)[node].map;
  /** @type {(member: ClusterMap) => ClusterMap} */
  const exchange = (member) => {
    if (member === old) return map;
    const children = member.children?.map((child) => ({ ...child, map: exchange(child.map) }));
    return { ...member, children };
  };
  return pruned(exchange(tree));
}

/**
 * `tree` without one child map and its descendants, and the place of that map's parent.
 * @param {ClusterMap} tree
 * @param {number} node
 */
export function withoutNode(tree, node) {
  const maps = nodesOf(tree).map(({ map }) => map);
  const parent = maps.findIndex(({ children }) => children?.some(({ map }) => map === maps[node]));
  const children = maps[parent].children?.filter(({ map }) => map !== maps[node]);
  return { tree: withNode(tree, parent, { ...maps[parent], children }), node: parent };
}

/**
 * `parent`, with `cluster` refined by `child`, whose clusters take the next free numbers.
 * @param {ClusterMap} parent
 * @param {number} cluster
 * @param {ClusterMap} child
 * @returns {ClusterMap}
 */
export function withChild(parent, cluster, child) {
  const last = nextCluster(parent) - 1;
  const order = [...clustersOf(child).keys()];
  const map = renumbered(child, (old) => old && last + order.indexOf(old));
  const format_version = Math.max(parent.format_version, child.format_version);
  return { ...parent, format_version, children: [...(parent.children ?? []), { cluster, map }] };
}

/**
 * @param {ClusterMap} tree
 * @param {(cluster: number) => number} number
 * @returns {ClusterMap}
 */
export const renumbered = (tree, number) => ({
  ...tree,
  regions: tree.regions.map((region) => ({ ...region, cluster: number(region.cluster) })),
  children: tree.children?.map(({ cluster, map }) => ({
    cluster: number(cluster),
    map: renumbered(map, number),
  })),
});

/**
 * @param {ClusterMap} tree
 * @param {number} cluster
 * @param {string | null} name
 * @returns {ClusterMap}
 */
export const renamed = (tree, cluster, name) => ({
  ...tree,
  regions: tree.regions.map((one) => (one.cluster === cluster ? { ...one, name } : one)),
  children: tree.children?.map((child) => ({ ...child, map: renamed(child.map, cluster, name) })),
});

/**
 * @param {ClusterMap} map
 * @returns {ClusterMap}
 */
export function pruned(map) {
  const known = new Set([0, ...map.regions.map(({ cluster }) => cluster)]);
  const children = [];
  for (const { cluster, map: below } of map.children ?? []) {
    if (!known.has(cluster)) continue;
    const kept = pruned(below);
    children.push({ cluster, map: kept });
    for (const added of clustersOf(kept).keys()) known.add(added);
  }
  return { ...map, children };
}

/**
 * Equality of JSON documents, for which a missing key, null and an empty list are all one.
 * @param {any} a
 * @param {any} b
 * @param {string} [ignored] a key that does not count
 * @returns {boolean}
 */
export function same(a, b, ignored) {
  if (a === b || (isBlank(a) && isBlank(b))) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  if (Array.isArray(a))
    return a.length === b.length && a.every((item, at) => same(item, b[at], ignored));
  return Object.keys({ ...a, ...b }).every(
    (key) => key === ignored || same(a[key], b[key], ignored),
  );
}

/** @param {unknown} value */
const isBlank = (value) =>
  value === null || value === undefined || (Array.isArray(value) && !value.length);
