/** One parallel-coordinates plot: the fitted bands, or the k-means ones below them. */

/** @import { PageStore } from "../explorer/state.js" */
/** @import { Layout } from "./layout.js" */
/** @import { Scene } from "./ribbons.js" */
import { colorOf } from "../clusters/colors.js";
import { div, el, fill, p, svg } from "../dom.js";
import { statList } from "../explorer/summaries/controls.js";
import { message } from "../explorer/ui/widgets.js";
import { clamp, percent, whole } from "../numbers.js";
import { drawBands, drawDetail } from "./ribbons.js";
import { METHODS, titleOf } from "./state.js";

const CARD_OFFSET = 14;

/**
 * @param {PageStore} store
 * @param {"banding" | "baseline"} key
 */
export function createChart(store, key) {
  const [ribbons, detail] = [svg("g"), svg("g", { class: "detail" })];
  const picture = svg("svg", { role: "img" }, ribbons, detail);
  const card = el("div", { class: "card", hidden: true });
  const area = div("area", picture, card);
  const caption = el("figcaption");
  const empty = p("empty");
  const element = el("figure", { class: "chart", "data-chart": key }, area, caption, empty);
  /** @type {Scene | null} */
  let scene = null;
  /** @type {Layout | null} */
  let layout = null;

  function showStatus() {
    const { result, busy, error } = store.state[key];
    const summary = result?.summary;
    element.classList.toggle("stale", Boolean(busy || error));
    empty.hidden = Boolean(summary);
    empty.classList.toggle("waiting", Boolean(busy));
    fill(empty, ...message(error ?? (busy ? "Finding the bands…" : "There are no bands.")));
    caption.textContent = summary ? METHODS[summary.method] : "";
    picture.setAttribute("aria-label", `${caption.textContent} bands in parallel coordinates`);
  }

  function draw() {
    const { state } = store;
    const summary = state[key].result?.summary;
    const height = area.clientHeight;
    /** @param {number} band */
    const color = (band) => colorOf(state, band);
    scene = summary && layout && height ? { summary, layout, height, color } : null;
    fill(ribbons, ...(scene ? drawBands(scene) : []));
    highlight();
  }

  function highlight() {
    const { hoveredBand, pinnedBand } = store.state;
    const band = scene?.summary.bands.find((one) => one.band === (hoveredBand ?? pinnedBand));
    picture.classList.toggle("focused", Boolean(band));
    for (const path of ribbons.querySelectorAll("path")) {
      path.classList.toggle("focus", path.dataset.band === String(band?.band));
    }
    fill(detail, scene && band && drawDetail(scene, band));
    if (hoveredBand === null) card.hidden = true;
  }

  /** @param {PointerEvent} event */
  function bandUnder({ target }) {
    const number = target instanceof SVGElement ? target.dataset.band : undefined;
    return scene?.summary.bands.find(({ band }) => String(band) === number);
  }

  /** @param {PointerEvent} event */
  function point(event) {
    const band = bandUnder(event);
    const hoveredBand = band?.band ?? null;
    if (hoveredBand !== store.state.hoveredBand) store.set({ hoveredBand });
    card.hidden = !band;
    if (!band || !scene) return;
    const [least, most] = [Math.min(...band.rows), Math.max(...band.rows)];
    const rows = least === most ? whole(most) : `${whole(least)} to ${whole(most)}`;
    const stats = statList([
      ["Weight", percent(band.weight)],
      [least === most ? "Rows" : "Rows an axis", rows],
    ]);
    fill(card, el("strong", {}, titleOf(scene.summary, band)), stats);
    const { left, top, height } = area.getBoundingClientRect();
    const scroller = element.closest(".bands-plots")?.getBoundingClientRect();
    const leftward = event.clientX + CARD_OFFSET + card.offsetWidth > (scroller?.right ?? Infinity);
    const x = event.clientX - left + (leftward ? -CARD_OFFSET - card.offsetWidth : CARD_OFFSET);
    card.style.left = `${Math.max(x, 0)}px`;
    card.style.top = `${clamp(event.clientY - top + CARD_OFFSET, 0, height - card.offsetHeight)}px`;
  }

  picture.addEventListener("pointermove", point);
  picture.addEventListener("pointerdown", point);
  // A touch fires pointerleave as it lifts, which is when the card can first be seen.
  picture.addEventListener("pointerleave", ({ pointerType }) => {
    if (pointerType !== "touch") store.set({ hoveredBand: null });
  });
  picture.addEventListener("click", () => {
    const { hoveredBand, pinnedBand } = store.state;
    store.set({ pinnedBand: hoveredBand === pinnedBand ? null : hoveredBand });
  });
  store.watch([key], showStatus);
  store.watch(["hoveredBand", "pinnedBand"], highlight);
  new ResizeObserver(draw).observe(area);

  /** @param {Layout} next */
  function show(next) {
    layout = next;
    draw();
  }
  return { element, show };
}
