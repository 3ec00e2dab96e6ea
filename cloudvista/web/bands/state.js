/** The bands' part of the page's state. docs/formats.md defines the summary. */

/** @import { PageStore, State } from "../explorer/state.js" */
/** @import { Job } from "../explorer/summaries/jobs.js" */
import { titleOf as clusterTitle } from "../clusters/maps/tree.js";
import { IDLE } from "../explorer/summaries/jobs.js";
import { ifInRange } from "../numbers.js";

/**
 * @typedef {object} Band
 * @property {number} band
 * @property {string | null} name
 * @property {number} weight
 * @property {number[]} rows per axis
 * @property {number[]} staying per pair of neighbouring axes
 * @property {(number[] | null)[]} quantiles per axis, one per level
 */

/**
 * @typedef {object} Bands
 * @property {number} rows
 * @property {string[]} axes
 * @property {number[]} lower
 * @property {number[]} upper
 * @property {import("../transforms.js").Transforms} [transforms]
 * @property {string[]} notices
 * @property {"locality" | "kmeans" | "map"} method
 * @property {number | null} window
 * @property {number[]} levels
 * @property {Band[]} bands
 */

/**
 * @typedef {object} Settings
 * @property {string[]} axes from left to right
 * @property {number} components
 * @property {number} window
 * @property {string | null} labeling whose clusters are shown in place of a fit
 */

/**
 * What the user has chosen for the table on show.
 * @typedef {object} BandChoices
 * @property {Partial<Settings>} bandSettings
 * @property {boolean} comparing whether the k-means bands are wanted
 */

/**
 * @typedef {object} BandWork
 * @property {Job<Bands>} banding
 * @property {Job<Bands>} baseline the k-means bands
 * @property {{name: string, place: number} | null} draggedAxis its place counts axes from the left
 * @property {number | null} hoveredBand
 * @property {number | null} pinnedBand stays highlighted while no other is pointed at
 */

/** @typedef {BandChoices & BandWork} BandState */

export const TAB = "bands";
const FIRST_AXES = 24; // these three as in schemas/summaries.py
export const MAX_AXES = 64;
export const MAX_BANDS = 32;

export const METHODS = { locality: "Locality-aware", kmeans: "K-means", map: "Clusters" };

/** Places in a band's quantiles. */
export const LEVEL = { min: 0, low: 1, lower: 2, median: 3, upper: 4, high: 5, max: 6 };

/**
 * @param {any} stored in localStorage. What is missing or damaged takes its default
 * @returns {BandChoices}
 */
export function bandChoices(stored) {
  const { axes, components, window, labeling } = stored?.bandSettings ?? {};
  const named = Array.isArray(axes) && axes.every((name) => typeof name === "string");
  return {
    bandSettings: {
      axes: named ? axes : undefined,
      components: ifInRange(components, 1, MAX_BANDS),
      window: ifInRange(window, 1, MAX_AXES),
      labeling,
    },
    comparing: stored?.comparing === true,
  };
}

/** @returns {BandState} */
export const bandState = () => ({
  ...bandChoices(null),
  banding: IDLE,
  baseline: IDLE,
  draggedAxis: null,
  hoveredBand: null,
  pinnedBand: null,
});

/** @param {State} state */
export const columnsOf = ({ datasets, datasetId }) =>
  datasets.find(({ id }) => id === datasetId)?.columns ?? [];

/** @param {State} state */
export const labelingsOf = ({ labelings, datasetId }) =>
  labelings.filter(({ dataset, status }) => dataset === datasetId && status === "done");

/**
 * @param {State} state
 * @returns {Settings}
 */
export function settingsOf(state) {
  const own = state.bandSettings;
  const axes = own.axes ?? columnsOf(state).slice(0, FIRST_AXES);
  return {
    axes,
    components: own.components ?? 5,
    window: Math.min(own.window ?? 3, axes.length),
    labeling: labelingsOf(state).find(({ id }) => id === own.labeling)?.id ?? null,
  };
}

/**
 * @param {PageStore} store
 * @param {Partial<Settings>} changes
 */
export const adjust = (store, changes) =>
  store.set({ bandSettings: { ...store.state.bandSettings, ...changes }, draggedAxis: null });

/**
 * @param {string[]} axes
 * @param {string} name
 * @param {number} place
 */
export const moved = (axes, name, place) =>
  axes.filter((one) => one !== name).toSpliced(Math.max(Math.round(place), 0), 0, name);

/**
 * @param {Bands} bands
 * @param {Band} band
 */
export const titleOf = ({ method }, { band, name }) =>
  method === "map" ? clusterTitle(band, name) : `Band ${band}`;
