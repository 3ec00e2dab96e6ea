/** A group's rows in the sample. */

/** @import { Sample } from "../player/frames/sample.js" */
/** @import { Grouping } from "./state.js" */

/**
 * @param {Sample} sample
 * @param {Grouping} grouping
 * @param {number} group
 * @param {number} most rows to take, at even steps
 * @returns {Sample}
 */
export function membersOf(sample, { sample_groups }, group, most) {
  /** @type {number[]} */
  const all = [];
  for (let row = 0; row < sample.rows; row++) if (sample_groups[row] === group) all.push(row);
  const rows = Math.min(all.length, most);
  const taken = Array.from({ length: rows }, (_, at) => all[Math.floor((at * all.length) / rows)]);
  const values = sample.values.map((column) => Float32Array.from(taken, (row) => column[row]));
  return { ...sample, rows, values, codes: null };
}
