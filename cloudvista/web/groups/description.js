/** A group in words and numbers. */

/** @import { State } from "../explorer/state.js" */
/** @import { Group, Grouping } from "./state.js" */
import { statList } from "../explorer/summaries/controls.js";
import { percent, whole } from "../numbers.js";
import { linksOf } from "./state.js";

/** @param {Group} group */
export const titleOf = ({ group, outlier }) => `${outlier ? "Outlier" : "Group"} ${group}`;

/**
 * @param {State} state
 * @param {Grouping} grouping
 * @param {Group} group
 */
export function statsOf(state, grouping, group) {
  const stats = group.outlier
    ? [["Row of the input", whole(group.first_row)]]
    : [
        ["Rows", `${whole(group.rows)} (${percent(group.rows / grouping.rows)})`],
        ["Share of spread", percent(group.area)],
        ["Relative density", percent(group.density)],
      ];
  const links = linksOf(state, group).map((link) => [
    `Link to ${titleOf(grouping.groups[link.group - 1]).toLowerCase()}`,
    `strength ${link.strength.toFixed(2)}`,
  ]);
  return statList([...stats, ...links]);
}
