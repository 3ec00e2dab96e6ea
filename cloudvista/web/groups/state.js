/** The groups' share of the page's state. docs/summaries.md defines the summary. */

/** @import { PageStore, State } from "../explorer/state.js" */
/** @import { Job } from "../explorer/summaries.js" */
import { IDLE, watchResult } from "../explorer/summaries.js";

/** @typedef {{group: number, distance: number, strength: number}} Link */

/**
 * @typedef {object} Group
 * @property {number} group its place in the list, from 1
 * @property {number} rows
 * @property {boolean} outlier
 * @property {number} first_row
 * @property {number} area its share of all groups' spread
 * @property {number} density
 * @property {number[]} center per column, in the vista model
 * @property {number[]} deviation
 * @property {number[]} min
 * @property {number[]} max
 * @property {Link[]} links the nearest first
 */

/**
 * @typedef {object} Grouping
 * @property {number} rows
 * @property {string[]} columns
 * @property {number[]} lower
 * @property {number[]} upper
 * @property {number[]} weights
 * @property {string[]} notices
 * @property {number} cell_size
 * @property {number[]} cell_sizes the coarsest first
 * @property {number} components
 * @property {number} explained
 * @property {number[][]} plane [x, y] per column
 * @property {number[]} sample_groups
 * @property {Group[]} groups the largest first
 */

/**
 * What is left out, the service chooses.
 * @typedef {{cell_size?: number, components?: number, weights?: Record<string, number>}} Settings
 */

/**
 * @typedef {object} GroupState
 * @property {Record<string, Settings>} groupSettings by dataset
 * @property {Job<Grouping>} grouping
 * @property {number | null} pointedGroup under the pointer, or focused in the list
 * @property {number | null} openGroup whose circular parallel coordinates are on show
 * @property {number} links the most that are drawn from a group
 * @property {number} leastStrength of a link that is drawn
 * @property {boolean} allLinks whether every group's links are drawn, and not only one's
 */

export const TAB = "groups";

/** @returns {GroupState} */
export const groupState = () => ({
  groupSettings: {},
  grouping: IDLE,
  pointedGroup: null,
  openGroup: null,
  links: 2,
  leastStrength: 0,
  allLinks: false,
});

/** @param {State} state */
export const groupingOf = (state) => state.grouping.result?.summary ?? null;

/**
 * @param {State} state
 * @param {number | null} number
 */
export const groupAt = (state, number) => (number && groupingOf(state)?.groups[number - 1]) || null;

/**
 * @param {State} state
 * @returns {Settings}
 */
export const settingsOf = (state) => state.groupSettings[state.datasetId ?? ""] ?? {};

/**
 * @param {PageStore} store
 * @param {Settings} changes
 */
export function adjust(store, changes) {
  const { groupSettings, datasetId } = store.state;
  const { cell_size, components, weights } = { ...settingsOf(store.state), ...changes };
  if (!datasetId) return;
  store.set({
    groupSettings: { ...groupSettings, [datasetId]: { cell_size, components, weights } },
  });
}

/**
 * @param {State} state
 * @param {Group} group
 */
export const linksOf = ({ links, leastStrength }, group) =>
  group.links.slice(0, links).filter(({ strength }) => strength >= leastStrength);

/**
 * @param {PageStore} store
 * @param {(grouping: Grouping | null) => void} react
 */
export const watchGrouping = (store, react) =>
  watchResult(store, "grouping", (state) => react(groupingOf(state)));
