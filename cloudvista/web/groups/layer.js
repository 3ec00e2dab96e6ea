/** What the groups put on the plot: glyphs, links, and the points and statistics of one group. */

/** @import { PageStore, State } from "../explorer/state.js" */
/** @import { Sample } from "../player/frames/sample.js" */
/** @import { Glyph } from "./glyphs.js" */
/** @import { Group, Grouping } from "./state.js" */
import { div, el, fill, svg } from "../dom.js";
import { project } from "../player/frames/sample.js";
import { allowsMotion } from "../player/state.js";
import { statsOf, titleOf } from "./description.js";
import { densityColor, glyphOf, glyphView, membersOf } from "./glyphs.js";
import { createMorph } from "./morph.js";
import { listenToPointer } from "./pointer.js";
import { groupAt, groupingOf, linksOf, watchGrouping } from "./state.js";

const MAX_POINTS = 2000;
const FEW_POINTS = 200;
const LINK_SHADES = 5; // links of a shade share a path, since there may be thousands
const NUMBERED_RADIUS = 10;

/**
 * @param {PageStore} store
 * @param {HTMLElement} plot
 */
export function createGlyphLayer(store, plot) {
  const shades = Array.from({ length: LINK_SHADES }, (_, at) => {
    const strength = (at + 1) / LINK_SHADES;
    return svg("path", { "stroke-width": 1 + 2 * strength, opacity: 0.4 + 0.6 * strength });
  });
  const points = svg("path", { class: "points" });
  const marks = svg("g", { class: "glyphs" });
  const morph = createMorph(glyphPlacer);
  const card = div("card");
  const links = svg("g", { class: "links" }, ...shades);
  const picture = svg("svg", {}, links, morph.element, marks, points);
  const layer = el("div", { class: "glyph-layer", "aria-hidden": "true" }, picture, card);
  /** @type {Glyph[]} */
  let glyphs = [];
  /** @type {SVGGElement[]} */
  let elements = [];
  /** @type {Sample | null} */
  let members = null;
  /** @type {{grouping: Grouping, table: string | null} | null} */
  let last = null;
  let side = 0;

  function glyphPlacer() {
    const view = glyphView(store.state);
    return view && ((/** @type {Group} */ group) => glyphOf(group, view, side));
  }

  function draw() {
    const { state } = store;
    const place = glyphPlacer();
    layer.hidden = !place;
    glyphs = place ? (groupingOf(state)?.groups.map(place) ?? []) : [];
    if (!place || !state.shown || glyphs.length !== elements.length) return;
    const focus = focusOf(state);
    const linked = new Set(focus ? linksOf(state, focus).map(({ group }) => group) : []);
    layer.classList.toggle("focused", focus !== null);
    for (const [at, glyph] of glyphs.entries()) {
      move(elements[at], glyph);
      elements[at].classList.toggle("focus", glyph.group === focus);
      elements[at].classList.toggle("open", glyph.group.group === state.openGroup);
      elements[at].classList.toggle("linked", linked.has(glyph.group.group));
    }
    for (const [at, d] of linkPaths(state, glyphs).entries()) shades[at].setAttribute("d", d);
    points.setAttribute("d", members ? dots(project(members, state.shown.view), side) : "");
    const own = focus && glyphs[focus.group - 1];
    card.classList.toggle("aside", Boolean(own && own.x < side / 2 && own.y > side / 2));
  }

  function refocus() {
    const { state } = store;
    const [grouping, focus] = [groupingOf(state), focusOf(state)];
    card.hidden = !focus;
    members = null;
    if (grouping && focus) {
      members = state.sample && membersOf(state.sample, grouping, focus.group, MAX_POINTS);
      points.classList.toggle("many", (members?.rows ?? 0) > FEW_POINTS);
      fill(card, el("strong", {}, titleOf(focus)), statsOf(state, grouping, focus));
    }
    draw();
  }

  watchGrouping(store, (grouping) => {
    elements = grouping?.groups.map(markOf) ?? [];
    // The small ones lie on top, so that none is buried.
    const order = [...(grouping?.groups ?? [])].sort((a, b) => b.area - a.area);
    fill(marks, ...order.map(({ group }) => elements[group - 1]));
    const table = store.state.datasetId;
    if (grouping && last?.table === table && allowsMotion()) morph.play(last.grouping, grouping);
    else morph.stop();
    last = grouping && { grouping, table };
    refocus();
  });
  store.watch(["hoveredGroup", "openGroup", "sample", "links", "leastStrength"], refocus);
  store.watch(["shown", "tab", "external", "allLinks"], draw);
  new ResizeObserver(() => {
    side = plot.clientWidth;
    draw();
  }).observe(plot);
  listenToPointer(store, plot, () => glyphs);
  return layer;
}

/** @param {State} state */
const focusOf = (state) => groupAt(state, state.hoveredGroup ?? state.openGroup);

/** @param {Group} group */
const markOf = ({ group, outlier, density }) =>
  svg(
    "g",
    { class: "glyph", "data-group": group },
    svg("circle", { class: outlier ? "disc hollow" : "disc", fill: densityColor(density) }),
    svg("path", { class: "arrow", d: "M9 -4L14 0L9 4Z" }),
    svg("text", { class: density > 0.5 ? "on-dark" : "on-light" }, String(group)),
  );

/**
 * @param {SVGGElement} mark
 * @param {Glyph} glyph
 */
function move(mark, { x, y, radius, bearing }) {
  const [disc, arrow] = mark.children;
  mark.setAttribute("transform", `translate(${x.toFixed(1)} ${y.toFixed(1)})`);
  mark.classList.toggle("pinned", bearing !== null);
  mark.classList.toggle("small", radius < NUMBERED_RADIUS);
  disc.setAttribute("r", radius.toFixed(1));
  if (bearing !== null) arrow.setAttribute("transform", `rotate(${bearing})`);
}

/**
 * @param {State} state
 * @param {Glyph[]} glyphs
 * @returns {string[]} by shade, the weakest first
 */
function linkPaths(state, glyphs) {
  const focus = focusOf(state);
  const paths = Array(LINK_SHADES).fill("");
  for (const from of glyphs) {
    if (focus ? from.group !== focus : !state.allLinks) continue;
    for (const { group, strength } of linksOf(state, from.group)) {
      const to = glyphs[group - 1];
      const shade = Math.min(Math.floor(strength * LINK_SHADES), LINK_SHADES - 1);
      paths[shade] +=
        `M${from.x.toFixed(1)} ${from.y.toFixed(1)}L${to.x.toFixed(1)} ${to.y.toFixed(1)}`;
    }
  }
  return paths;
}

/**
 * @param {{u: Float64Array, v: Float64Array}} points
 * @param {number} side
 */
function dots({ u, v }, side) {
  let path = "";
  for (let row = 0; row < u.length; row++) {
    if (Math.abs(u[row]) > 1 || Math.abs(v[row]) > 1) continue;
    path += `M${(((1 + u[row]) * side) / 2).toFixed(1)} ${(((1 - v[row]) * side) / 2).toFixed(1)}h0`;
  }
  return path;
}
