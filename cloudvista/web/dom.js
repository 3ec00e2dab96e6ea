/** Building elements. Strings become text nodes, so nothing that a user supplied is ever parsed. */

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes] a function is a listener for the event of that name
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, attributes = {}, ...children) {
  return populate(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 * @returns {SVGElementTagNameMap[Tag]}
 */
export function svg(tag, attributes = {}, ...children) {
  return populate(
    document.createElementNS("http://www.w3.org/2000/svg", tag),
    attributes,
    children,
  );
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * Replace a list's items, and give the focus to the control that takes the focused one's place.
 * @param {HTMLElement} list
 * @param {HTMLElement[]} items whose controls have a `data-key`
 */
export function refill(list, items) {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && list.contains(focused) && focused.dataset.key;
  list.replaceChildren(...items);
  if (key) /** @type {HTMLElement | null} */ (list.querySelector(`[data-key="${key}"]`))?.focus();
}

/** @type {(className: string, ...children: Child[]) => HTMLDivElement} */
export const div = (className, ...children) => el("div", { class: className }, ...children);

/** @type {(className: string, ...children: Child[]) => HTMLSpanElement} */
export const span = (className, ...children) => el("span", { class: className }, ...children);

/** @type {(className: string, ...children: Child[]) => HTMLParagraphElement} */
export const p = (className, ...children) => el("p", { class: className }, ...children);

/**
 * A button that does not submit its form.
 * @param {Child} content
 * @param {(event: MouseEvent) => unknown} [click]
 * @param {Attributes} [attributes]
 */
export const plainButton = (content, click, attributes) =>
  el("button", { type: "button", click, ...attributes }, content);

/** @param {string[]} names */
export const optionsOf = (names) => names.map((value) => el("option", { value }, value));

/**
 * A control with its caption.
 * @param {string} caption
 * @param {HTMLElement} control
 */
export function field(caption, control) {
  control.setAttribute("aria-label", caption);
  return el("label", { class: "field" }, el("span", {}, caption), control);
}

/**
 * @param {[value: string, text: string][]} options
 * @param {string} chosen
 * @param {Attributes} [attributes]
 */
export function select(options, chosen, attributes = {}) {
  const choices = options.map(([value, text]) => el("option", { value }, text));
  const element = el("select", attributes, ...choices);
  element.value = chosen;
  return element;
}

/**
 * For an SVG text, which has no ellipsis of its own.
 * @param {string} text
 * @param {number} longest
 */
export const shortened = (text, longest) =>
  text.length > longest ? `${text.slice(0, longest - 1)}…` : text;

/** @param {string} path on a grid of 16 × 16 */
export function icon(path) {
  return svg(
    "svg",
    { viewBox: "0 0 16 16", class: "icon", "aria-hidden": "true" },
    svg("path", { d: path }),
  );
}

/**
 * @template {Element} Built
 * @param {Built} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function populate(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === true) element.setAttribute(name, "");
    else if (value || value === 0 || value === "") element.setAttribute(name, String(value));
  }
  fill(element, ...children);
  return element;
}
