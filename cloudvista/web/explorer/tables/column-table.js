/** A profile's columns, each with a box to use it. */

/** @import { ColumnProfile, Options, Profile } from "../service/api.js" */
import { el, svg } from "../../dom.js";
import { formatValue, whole } from "../../numbers.js";

const BY_CHOICE = ["excluded", "not chosen"];

/**
 * @param {Profile} profile
 * @param {Options} asked the options that gave the profile
 */
export function columnTable(profile, asked) {
  const rows = profile.details.map((column) => {
    const used =
      column.role === "dimension" || (column.role === "label" && column.kind === "number");
    const box = el("input", { type: "checkbox", "aria-label": `Use ${column.name}` });
    const entry = { column, used, box, element: row(column, box) };
    box.addEventListener("change", () => {
      entry.used = box.checked;
    });
    return entry;
  });
  const headings = ["Use", "Column", "Histogram", "Range", "Missing", "Note"];
  const element = el(
    "table",
    { class: "columns" },
    el("thead", {}, el("tr", {}, ...headings.map((text) => el("th", {}, text)))),
    el("tbody", {}, ...rows.map((each) => each.element)),
  );

  return {
    element,

    /** @param {string} label which cannot be a dimension as well */
    showLabel(label) {
      for (const { column, used, box, element } of rows) {
        const usable =
          column.role !== "component" && column.kind !== "other" && column.kind !== "empty";
        box.checked = used && column.name !== label;
        box.disabled = !usable || column.name === label;
        element.classList.toggle("label", column.name === label);
      }
    },

    /** Prefers `exclude` to `columns`, so that unchecked columns are still profiled. */
    options() {
      const usual = rows.filter(
        ({ column }) => column.kind === "number" && column.role !== "component",
      );
      const offered = usual.filter(
        ({ column }) => !column.reason || BY_CHOICE.includes(column.reason),
      );
      if (asked.columns || rows.some((each) => each.used && !offered.includes(each))) {
        const chosen = rows.filter(({ used }) => used).map(({ column }) => column.name);
        const order = /** @type {string[]} */ (asked.columns ?? []).filter((name) =>
          chosen.includes(name),
        );
        return { columns: [...new Set([...order, ...chosen])], exclude: [] };
      }
      return {
        columns: null,
        exclude: offered.filter(({ used }) => !used).map(({ column }) => column.name),
      };
    },
  };
}

/**
 * @param {ColumnProfile} column
 * @param {HTMLInputElement} box
 */
function row(column, box) {
  const { name, min, max, missing } = column;
  const notes = [
    column.reason,
    column.role === "component" && "principal component",
    min !== null && min === max && "constant",
    column.transform,
    column.narrowed && `narrowed: ${formatValue(column.lower)} to ${formatValue(column.upper)}`,
    column.distinct && `${column.distinct} values`,
  ];
  return el(
    "tr",
    {},
    el("td", {}, box),
    el("th", { scope: "row" }, name),
    el("td", {}, column.histogram && histogram(column.histogram)),
    el(
      "td",
      { class: "figure" },
      min !== null && max !== null && `${formatValue(min)} to ${formatValue(max)}`,
    ),
    el("td", { class: "figure missing" }, missing ? whole(missing) : ""),
    el("td", { class: "muted" }, notes.filter(Boolean).join(", ")),
  );
}

/** @param {number[]} counts */
function histogram(counts) {
  const top = Math.max(...counts, 1);
  const bars = counts.map((count, at) =>
    count ? `M${6 * at} 20h5v-${1 + (19 * count) / top}h-5z` : "",
  );
  const size = { width: 6 * counts.length, height: 20 };
  return svg(
    "svg",
    { ...size, class: "histogram", "aria-hidden": "true" },
    svg("path", { d: bars.join("") }),
  );
}
