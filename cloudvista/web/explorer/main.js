/** The explorer's entry: it puts the parts together and starts. */

import { createBandsBadge, createBandsPlots } from "../bands/plots.js";
import { createBandsTab } from "../bands/tab.js";
import { createBreadcrumb } from "../clusters/drill-down/breadcrumb.js";
import { createToolPicker } from "../clusters/editor/tools.js";
import { clusterLayers, createClustersTab } from "../clusters/tab.js";
import { el } from "../dom.js";
import { createGlyphLayer } from "../groups/layer.js";
import { createGroupsTab } from "../groups/tab.js";
import { createPlayer } from "../player/player.js";
import { createThemeSwitch } from "../player/theme.js";
import { bindSteeringKeys, createZoomButtons } from "../steering/controls.js";
import { listenForGestures } from "../steering/gestures.js";
import { attempt } from "./service/resources.js";
import { createSignIn } from "./service/sign-in.js";
import { createExportMenu } from "./sharing/export-menu.js";
import { start, syncUrl } from "./sharing/link.js";
import { createStore } from "./state.js";
import { syncSettings } from "./summaries/settings.js";
import { createAddDialog } from "./tables/add-dialog.js";
import { createTablePicker } from "./tables/picker.js";
import { createProfileDialog } from "./tables/profile-dialog.js";
import { continueEndlessly } from "./tours/continuation.js";
import { createTourForm } from "./tours/form.js";
import { createTourList } from "./tours/list.js";
import { fetchOverview } from "./tours/overview.js";
import { prefetchFrames } from "./tours/prefetch.js";
import { createErrorBanner, createNotice } from "./ui/banners.js";
import { createHelp } from "./ui/help.js";
import { createPlaceholder } from "./ui/placeholder.js";
import { createAxesTab } from "./views/axes-tab.js";
import { syncBookmarks } from "./views/bookmarks.js";
import { createBookmarkButton, createBookmarksTab } from "./views/bookmarks-tab.js";
import { countSteeredViews } from "./views/exact-frame.js";
import { fetchSamples } from "./views/samples.js";

/** Exported for the browser's console, tests and benchmarks. */
export const store = createStore();

syncSettings(store);
const addDialog = createAddDialog(store);
const add = () => addDialog.showModal();
const player = createPlayer(store, {
  layers: [
    (plot) => listenForGestures(store, plot),
    ...clusterLayers(store),
    (plot) => createGlyphLayer(store, plot),
  ],
  tabs: [
    createAxesTab(store),
    createBookmarksTab(store),
    createClustersTab(store),
    createGroupsTab(store),
    createBandsTab(store),
  ],
  otherPlots: [createBandsPlots(store)],
  headings: [createBreadcrumb(store), createBandsBadge(store)],
  actions: [
    createToolPicker(store),
    ...createZoomButtons(store),
    createBookmarkButton(store),
    createExportMenu(store),
  ],
});
const logo = el("img", { src: "web/icon.svg", alt: "", width: 24, height: 24 });

document.body.append(
  el(
    "nav",
    { class: "sidebar", "aria-label": "Tables and tours" },
    el("header", {}, el("h1", {}, logo, "CloudVista"), createThemeSwitch(store)),
    createTablePicker(store, add),
    createTourForm(store),
    createTourList(store),
    el("footer", {}, ...createHelp(), el("a", { href: "docs" }, "REST API")),
  ),
  el("main", {}, player, createPlaceholder(store, add)),
  createErrorBanner(store),
  createNotice(store),
  addDialog,
  createProfileDialog(store),
  createSignIn(store),
);

bindSteeringKeys(store);
prefetchFrames(store);
fetchOverview(store);
fetchSamples(store);
countSteeredViews(store);
continueEndlessly(store);
syncBookmarks(store);
syncUrl(store);
attempt(store, () => start(store));
