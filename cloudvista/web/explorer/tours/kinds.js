/** The tours that the service makes, as the page names them. */

/** @import { Batch } from "../service/api.js" */
import { plural } from "../../numbers.js";

/**
 * @typedef {object} TourKind
 * @property {string} title
 * @property {string} about
 * @property {string[]} options those of the form that it uses, besides the ones that all do
 * @property {boolean} [ends] whether it leads to a last view
 */

/** @type {Record<string, TourKind>} */
export const TOUR_KINDS = {
  randgen: {
    title: "Random walk",
    about: "RandGen: every alpha takes small random steps.",
    options: ["start", "seed", "step"],
  },
  arr: {
    title: "Bouncing walk",
    about: "ARR: alphas bounce between their bounds, and dominating columns stay strong.",
    options: ["start", "seed", "step", "beta"],
  },
  addr: {
    title: "Sweep",
    about: "ADDR: one column's alpha runs through its range.",
    options: ["start", "seed", "step", "dimension"],
  },
  grand: {
    title: "Grand tour",
    about: "Turns smoothly from one random plane to the next.",
    options: ["start", "seed", "step"],
  },
  guided: {
    title: "Guided tour",
    about: "Climbs towards the view that separates best, and stops there.",
    options: ["start", "seed", "index"],
    ends: true,
  },
  path: {
    title: "Bookmark path",
    about: "Moves smoothly through your bookmarks, in order.",
    options: ["views"],
    ends: true,
  },
};

/** @param {Batch} batch */
export function describeTour({ request, after }) {
  const { tour, frames, seed, alpha, start_view, dimension, views, index } = request;
  let aim = "";
  if (dimension) aim = ` of ${dimension}`;
  else if (index) aim = ` to ${index}`;
  const from = start_view?.toUpperCase() ?? (alpha && "a view");
  let origin = from ? `from ${from}` : `seed ${seed}`;
  if (views) origin = plural(views.length, "view");
  return {
    title: `${TOUR_KINDS[tour]?.title ?? tour}${aim}${after ? ", continued" : ""}`,
    details: `${plural(frames, "frame")} · ${origin}${from && seed ? ` · seed ${seed}` : ""}`,
  };
}
