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
  {
    name: "missing",
    caption: "Missing values",
    choices: { mean: "Fill with the mean", drop: "Drop the row" },
  },
  {
    name: "bounds",
    caption: "Bounds",
    choices: { auto: "Auto", minmax: "Min to max", standard: "Mean ± 3 deviations" },
  },
  { name: "where", caption: "Only rows where", hint: "age > 18" },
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
    formats: ["text", "excel", "jsonl"],
  },
  {
    name: "header",
    caption: "Header",
    choices: { "": "", true: "yes", false: "no" },
    formats: ["text", "excel"],
  },
  { name: "skip_lines", caption: "Skip lines", formats: ["text", "excel"] },
  { name: "encoding", caption: "Encoding", formats: ["text", "arff", "jsonl"] },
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
  { name: "sheet", caption: "Sheet", formats: ["excel"] },
  {
    name: "malformed",
    caption: "Malformed rows",
    choices: plain("refuse", "skip"),
    formats: ["text", "arff", "jsonl"],
  },
  { name: "missing_values", caption: "Also missing", hint: "-200, n.d." },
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
    const value = [asked[name] ?? ""].flat().join(", ");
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
      const entries = shown.map(({ name }, at) => {
        const text = inputs[at].value.trim();
        if (name === "missing_values") return [name, text.split(/\s*,\s*/).filter(Boolean)];
        return [name, text || null];
      });
      return Object.fromEntries(entries);
    },
  };
}
