/** The groups' part of the page's state. docs/formats.md defines the summary. */

/** @import { PageStore, State } from "../explorer/state.js" */
/** @import { Job } from "../explorer/summaries/jobs.js" */
import { IDLE, watchResult } from "../explorer/summaries/jobs.js";
import { ifInRange } from "../numbers.js";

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
 * @property {import("../transforms.js").Transforms} [transforms]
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
 * What the user has chosen for the table on show.
 * @typedef {object} GroupChoices
 * @property {Settings} groupSettings
 * @property {number} links the most that are drawn from a group
 * @property {number} leastStrength of a link that is drawn
 * @property {boolean} allLinks whether every group's links are drawn, and not only one's
 */

/**
 * @typedef {object} GroupWork
 * @property {Job<Grouping>} grouping
 * @property {number | null} hoveredGroup under the pointer, or focused in the list
 * @property {number | null} openGroup whose circular parallel coordinates are on show
 */

/** @typedef {GroupChoices & GroupWork} GroupState */

export const TAB = "groups";
export const MAX_COMPONENTS = 20; // as in schemas/summaries.py
export const MAX_LINKS = 10;

/**
 * @param {any} stored in localStorage. What is missing or damaged takes its default
 * @returns {GroupChoices}
 */
export function groupChoices(stored) {
  const { cell_size, components, weights } = stored?.groupSettings ?? {};
  const weighted = weights && Object.values(weights).every(Number.isFinite);
  return {
    groupSettings: {
      cell_size: ifInRange(cell_size, 0, Infinity),
      components: ifInRange(components, 1, MAX_COMPONENTS),
      weights: weighted ? weights : undefined,
    },
    links: ifInRange(stored?.links, 0, MAX_LINKS) ?? 2,
    leastStrength: ifInRange(stored?.leastStrength, 0, 1) ?? 0,
    allLinks: stored?.allLinks === true,
  };
}

/** @returns {GroupState} */
export const groupState = () => ({
  ...groupChoices(null),
  grouping: IDLE,
  hoveredGroup: null,
  openGroup: null,
});

/** @param {State} state */
export const groupingOf = (state) => state.grouping.result?.summary ?? null;

/**
 * @param {State} state
 * @param {number | null} number
 */
export const groupAt = (state, number) => (number && groupingOf(state)?.groups[number - 1]) || null;

/**
 * @param {PageStore} store
 * @param {Settings} changes
 */
export const adjust = (store, changes) =>
  store.set({ groupSettings: { ...store.state.groupSettings, ...changes } });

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
