/** What is drawn over the plot: outlines, names, handles, the stroke, warnings and landmarks. */

/** @import { PageStore, State } from "../../explorer/state.js" */
import { fill, shortened, svg } from "../../dom.js";
import { clamp, plural } from "../../numbers.js";
import { placeOf } from "../../player/frames/view.js";
import { colorOf } from "../colors.js";
import { visibleHandles } from "../editor/handles.js";
import { same } from "../maps/tree.js";
import { TAB } from "../state.js";

const MAX_NAMED = 64;
const MAX_NAME_LENGTH = 24;

/**
 * @param {PageStore} store
 * @param {HTMLElement} plot
 */
export function createOverlay(store, plot) {
  const [regions, marks, input] = [svg("g"), svg("g"), svg("g")];
  const attributes = { class: "overlay", viewBox: "-100 -100 200 200", "aria-hidden": "true" };
  const overlay = svg("svg", attributes, regions, marks, input);

  const drawInput = () => fill(input, ...handles(store.state, plot), ...stroke(store.state));
  store.watch(["shownMap", "cluster", "theme", "sample"], (state) =>
    fill(regions, ...outlines(state)),
  );
  store.watch(["shownMap", "cluster", "theme", "stroke", "cursor", "tool", "mode"], drawInput);
  store.watch(["shown", "shownMap", "landmarks", "result", "pane", "tab", "theme"], (state) =>
    fill(marks, ...warnings(state), ...landmarks(state)),
  );
  new ResizeObserver(() => {
    if (!plot.clientWidth) return;
    overlay.style.setProperty("--pixel", `${200 / plot.clientWidth}px`);
    drawInput();
  }).observe(plot);
  return overlay;
}

/** @param {State} state */
function outlines(state) {
  const { shownMap } = state;
  if (!shownMap) return [];
  const shapes = [...shownMap.outlines].map(([cluster, loops]) => {
    const d = loops.map((loop) => `${line(loop)}Z`).join("");
    const shape = svg("path", { d, class: cluster === state.cluster ? "region chosen" : "region" });
    shape.style.color = colorOf(state, cluster);
    return shape;
  });
  const names = [...shownMap.outlines].slice(0, MAX_NAMED).map(([cluster, loops]) => {
    // A loop starts at its top, where a name hides no rows of its own cluster.
    const longest = loops.reduce((a, b) => (b.length > a.length ? b : a));
    const [start, next] = longest;
    const middle = start[1] === next[1] ? (start[0] + next[0]) / 2 : start[0];
    const name = shownMap.names.get(cluster) ?? String(cluster);
    const text = shortened(name, MAX_NAME_LENGTH);
    const divided = shownMap.map.children?.some((child) => child.cluster === cluster);
    return caption([middle, start[1]], divided ? `${text} (divided)` : text);
  });
  return [...shapes, ...names];
}

/**
 * @param {State} state
 * @param {Element} plot
 */
const handles = (state, plot) =>
  visibleHandles(state, plot).map(({ point }) => dot(point, "handle"));

/** @param {State} state */
function stroke({ stroke, pendingEdit, shownMap, cursor, tool }) {
  const marker = cursor && dot(cursor, "cursor");
  if (!stroke) return [marker];
  const { path, cuts, mode } = stroke;
  const rows = pendingEdit && shownMap?.rows && (shownMap.rows.get(pendingEdit.cluster) ?? 0);
  const noun = mode === "erase" ? "outlier" : "row";
  return [
    svg("path", { class: "stroke", d: line(path) + (cuts ? "" : "Z") }),
    ...(tool === "polygon" ? path.map((corner) => dot(corner, "handle")) : []),
    marker,
    typeof rows === "number" && caption(path[path.length - 1], plural(rows, noun), "live"),
  ];
}

/** @param {State} state */
function warnings({ observer, result, drawings: [drawing], shownMap, pane, tab }) {
  if (!result || !shownMap || pane !== "labels" || tab !== TAB) return [];
  let found = observer?.snapshots[observer.at].warnings ?? [];
  if (!observer && same(drawing?.tree, result.tree)) found = result.summary.warnings[drawing.node];
  return found.map(({ place }, at) =>
    svg("g", { class: "warning" }, dot(place), svg("text", position(place), warningLetter(at))),
  );
}

/**
 * What a warning is called on the plot and in its list. Numbers are taken by the clusters.
 * @param {number} at
 */
export const warningLetter = (at) => String.fromCharCode(65 + at);

/** @param {State} state */
function landmarks(state) {
  const { shown, external } = state;
  if (!shown || external) return [];
  return state.landmarks.flatMap(({ row, values }, at) => {
    const point = placeOf(shown.view, values);
    if (point.some((place) => Math.abs(place) > 1)) return [];
    const mark = dot(point, "landmark");
    mark.style.color = colorOf(state, at + 1);
    return [mark, caption(point, `row ${row}`, "lifted")];
  });
}

/** @param {number[][]} points */
const line = (points) =>
  `M${points.map(([u, v]) => `${(100 * u).toFixed(2)} ${(-100 * v).toFixed(2)}`).join("L")}`;

/** @param {number[]} point */
const position = ([u, v]) => ({ x: 100 * u, y: -100 * v });

/**
 * @param {number[]} point
 * @param {string} [style]
 */
const dot = ([u, v], style) => svg("circle", { class: style, cx: 100 * u, cy: -100 * v, r: 1 });

/**
 * @param {number[]} point just below the text
 * @param {string} text
 * @param {string} [style]
 */
const caption = ([u, v], text, style = "") =>
  svg(
    "text",
    { class: `caption ${style}`, ...position([clamp(u, -0.9, 0.9), clamp(v, -1, 0.92)]) },
    text,
  );
