/** The list of groups, which is also the keyboard's access to the glyphs. */

/** @import { Options } from "../explorer/service/api.js" */
/** @import { PageStore } from "../explorer/state.js" */
/** @import { Group } from "./state.js" */
import { enterChild } from "../clusters/drill-down/navigation.js";
import { div, el, fill, span } from "../dom.js";
import { makeTemporary } from "../explorer/service/temporary.js";
import { actionButton } from "../explorer/ui/widgets.js";
import { percent, whole } from "../numbers.js";
import { createCircularPlot } from "./circular-plot.js";
import { titleOf } from "./description.js";

import { densityColor } from "./glyphs.js";
import { groupAt, watchGrouping } from "./state.js";

/** @param {PageStore} store */
export function createGroupList(store) {
  const list = el("ul", { class: "cluster-list group-list", "aria-label": "Groups", keydown });
  const body = div("body");
  /** @type {HTMLButtonElement[]} */
  let heads = [];
  /** @type {ReturnType<typeof createCircularPlot> | null} */
  let plot = null;

  /** @param {KeyboardEvent} event */
  function keydown(event) {
    const at = heads.findIndex((head) => head.parentElement?.contains(document.activeElement));
    /** @type {Record<string, number>} */
    const moves = {
      ArrowUp: at - 1,
      ArrowDown: at + 1,
      Home: 0,
      End: heads.length - 1,
      Escape: at,
    };
    if (!(event.key in moves) || event.shiftKey) return;
    event.preventDefault();
    event.stopPropagation();
    heads[moves[event.key]]?.focus();
    if (event.key === "Escape") store.set({ openGroup: null });
  }

  /**
   * @param {Group} group
   * @param {number} total of rows
   */
  function headOf(group, total) {
    const number = group.group;
    const point = () => store.set({ hoveredGroup: number });
    const leave = () => store.state.hoveredGroup === number && store.set({ hoveredGroup: null });
    const swatch = span(group.outlier ? "dot hollow" : "dot");
    swatch.style.setProperty("--fill", densityColor(group.density));
    return el(
      "button",
      {
        type: "button",
        class: "head",
        // One stop for the Tab key, since there may be 500.
        tabindex: number === 1 ? 0 : -1,
        click: () => store.set({ openGroup: store.state.openGroup === number ? null : number }),
        pointermove: () => store.state.hoveredGroup !== number && point(),
        pointerleave: leave,
        focus: point,
        blur: leave,
      },
      swatch,
      span("name", titleOf(group)),
      span("count", group.outlier ? `row ${whole(group.first_row)}` : whole(group.rows)),
      !group.outlier && span("share", percent(group.rows / total)),
    );
  }

  function open() {
    const { state } = store;
    const { result } = state.grouping;
    const group = groupAt(state, state.openGroup);
    for (const [at, head] of heads.entries()) {
      head.setAttribute("aria-expanded", String(at + 1 === state.openGroup));
    }
    body.remove();
    plot = result && group && createCircularPlot(state, result.summary, group);
    if (!result || !group || !plot) return;
    const drill = () => drillIntoGroup(store, result.request, group.group);
    fill(body, plot.element, !group.outlier && actionButton(store, "Drill into this group", drill));
    heads[group.group - 1]?.after(body);
    body.parentElement?.scrollIntoView({ block: "nearest" });
  }

  watchGrouping(store, (grouping) => {
    heads = grouping?.groups.map((group) => headOf(group, grouping.rows)) ?? [];
    fill(list, ...heads.map((head, at) => el("li", { "data-group": at + 1 }, head)));
    // The numbers mean other groups now.
    store.set({ openGroup: null, hoveredGroup: null });
    open();
  });
  store.watch(["openGroup", "sample"], open);
  store.watch(["hoveredGroup"], (state) => plot?.compare(state));
  return list;
}

/**
 * The grouping is requested again, since another page that shared it may have deleted it.
 * @param {PageStore} store
 * @param {Options} request that made the grouping
 * @param {number} group
 */
async function drillIntoGroup(store, request, group) {
  const lifetime = new AbortController();
  try {
    const { id } = await makeTemporary("groupings", request, lifetime.signal);
    if (store.state.datasetId === request.dataset) await enterChild(store, { grouping: id, group });
  } finally {
    lifetime.abort();
  }
}
