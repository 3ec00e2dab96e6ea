/** Asking the service for the bands on show, and for the k-means ones beside them. */

/** @import { PageStore } from "../explorer/state.js" */
import { getJson } from "../explorer/service/api.js";
import { syncSummary } from "../explorer/summaries/jobs.js";
import { settingsOf, TAB } from "./state.js";

/** @param {PageStore} store */
export function syncBands(store) {
  const main = syncSummary(store, {
    kind: "bands",
    key: "banding",
    tab: TAB,
    keys: ["bandSettings", "labelings"],
    wanted(state) {
      const { axes, components, window, labeling } = settingsOf(state);
      return labeling ? { axes, labeling } : { axes, components, window };
    },
    complete: async ({ labeling, ...rest }, signal) =>
      labeling ? { ...rest, map: await getJson(`labelings/${labeling}/map`, signal) } : rest,
  });
  const baseline = syncSummary(store, {
    kind: "bands",
    key: "baseline",
    tab: TAB,
    keys: ["bandSettings", "comparing"],
    wanted(state) {
      const { axes, components } = settingsOf(state);
      return state.comparing ? { axes, components, method: "kmeans" } : null;
    },
  });
  return { main, baseline };
}
