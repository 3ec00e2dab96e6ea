/** Controls for a dataset's options. An empty control leaves the option to its default or guess. */

/** @import { Options } from "../service/api.js" */
import { el, field, select } from "../../dom.js";

/**
 * @typedef {object} Control
 * @property {string} name
 * @property {string} caption
 * @property {Record<string, string>} [choices]
 * @property {string} [hint]
 * @property {string[]} [formats] the kinds of file that it applies to, if not all
 */

/** @param {string[]} values */
const plain = (...values) => Object.fromEntries(values.map((value) => [value, value]));

/** @type {Control[]} */
export const PREPARING = [
  { name: "prepare", caption: "Prepare", choices: { none: "As it is", auto: "Automatically" } },
  {
    name: "missing",
    caption: "Missing values",
    choices: { mean: "Fill with the mean", drop: "Drop the row" },
  },
  { name: "where", caption: "Only rows where", hint: "age > 18" },
];

/** @type {Control[]} */
export const SCALING = [
  { name: "transform", caption: "Transforms", hint: "income=log" },
  {
    name: "bounds",
    caption: "Bounds",
    choices: { auto: "Auto", minmax: "Min to max", standard: "Mean ± 3 deviations" },
  },
  { name: "reduce", caption: "Principal components", hint: "none" },
];

/** @type {Control[]} */
export const READING = [
  {
    name: "delimiter",
    caption: "Delimiter",
    choices: plain("", "comma", "semicolon", "tab", "pipe", "blanks"),
    formats: ["text"],
  },
  {
    name: "decimal",
    caption: "Decimal",
    choices: plain("", "point", "comma"),
    formats: ["text", "excel", "jsonl", "json"],
  },
  {
    name: "header",
    caption: "Header",
    choices: { "": "", true: "yes", false: "no" },
    formats: ["text", "excel"],
  },
  { name: "skip_lines", caption: "Skip lines", formats: ["text", "excel"] },
  { name: "encoding", caption: "Encoding", formats: ["text", "arff", "jsonl", "json"] },
  {
    name: "quote",
    caption: "Quote",
    choices: plain("", "double", "single", "none"),
    formats: ["text"],
  },
  {
    name: "escape",
    caption: "Quote in a value",
    choices: plain("", "doubled", "backslash"),
    formats: ["text"],
  },
  { name: "comment", caption: "Comments start with", formats: ["text", "jsonl"] },
  {
    name: "total",
    caption: "A last row called Total",
    choices: plain("skip", "keep"),
    formats: ["text", "excel"],
  },
  { name: "sheet", caption: "Sheet", formats: ["excel", "h5ad"] },
  {
    name: "malformed",
    caption: "Malformed rows",
    choices: plain("refuse", "skip"),
    formats: ["text", "arff", "jsonl", "json"],
  },
  { name: "missing_values", caption: "Also missing", hint: "-200, n.d." },
  { name: "keep_values", caption: "Never missing", hint: "NA" },
];

/**
 * @param {Control[]} controls
 * @param {Options} asked
 * @param {Options} guesses
 */
export function optionFields(controls, asked, guesses) {
  const shown = controls.filter(
    ({ formats }) => !formats || !guesses.format || formats.includes(guesses.format),
  );
  const inputs = shown.map(({ name, choices, hint }) => {
    const value = asText(asked[name] ?? "");
    const guess =
      name in guesses && !value ? `guessed: ${choices?.[guesses[name]] ?? guesses[name]}` : "";
    if (!choices)
      return el("input", { type: "text", value, placeholder: guess || hint || "guess" });
    const options = Object.entries(
      value in choices || !value ? choices : { ...choices, [value]: value },
    );
    return select(
      options.map(([key, text]) => [key, text || guess || "guess"]),
      value || options[0][0],
    );
  });
  return {
    elements: shown.map(({ caption }, at) => field(caption, inputs[at])),

    /** @returns {Options} */
    options() {
      const entries = shown.map(({ name }, at) => [name, fromText(name, inputs[at].value.trim())]);
      return Object.fromEntries(entries);
    },
  };
}

/** @param {any} option a value, a list, or values by name */
function asText(option) {
  if (typeof option !== "object") return String(option);
  const items = Array.isArray(option)
    ? option
    : Object.entries(option).map((pair) => pair.join("="));
  return items.join(", ");
}

/**
 * @param {string} name
 * @param {string} text
 */
function fromText(name, text) {
  const items = text.split(/\s*,\s*/).filter(Boolean);
  if (name === "missing_values" || name === "keep_values") return items;
  if (name !== "transform") return text || null;
  return Object.fromEntries(
    items.map((item) => /^(.*?)\s*=([^=]*)$/.exec(item)?.slice(1) ?? [item, ""]),
  );
}
