/** The explorer's entry: it puts the parts together and starts. */

import { createBandsBadge, createBandsStage } from "../bands/stage.js";
import { createBandsTab } from "../bands/tab.js";
import { clusterLayers, createClustersTab } from "../clusters/tab.js";
import { createToolPicker } from "../clusters/tools.js";
import { createTrail } from "../clusters/trail.js";
import { el } from "../dom.js";
import { createGlyphLayer } from "../groups/layer.js";
import { createGroupsTab } from "../groups/tab.js";
import { createPlayer } from "../player/player.js";
import { createThemeSwitch } from "../player/theme.js";
import { bindSteeringKeys, createZoomButtons } from "../steering/controls.js";
import { listenForGestures } from "../steering/gestures.js";
import { createAddDialog } from "./add-dialog.js";
import { createAxesTab } from "./axes-tab.js";
import { createErrorBanner, createNotice } from "./banners.js";
import { keepBookmarks } from "./bookmarks.js";
import { createBookmarkButton, createBookmarksTab } from "./bookmarks-tab.js";
import { countSteeredViews } from "./counting.js";
import { keepPlayingOn } from "./endless.js";
import { createExportMenu } from "./export-menu.js";
import { feedReel } from "./feed.js";
import { createHelp } from "./help.js";
import { keepAddress, start } from "./link.js";
import { fetchOverview } from "./overview.js";
import { createPlaceholder } from "./placeholder.js";
import { createProfileDialog } from "./profile-dialog.js";
import { attempt } from "./resources.js";
import { fetchSamples } from "./samples.js";
import { keepSettings } from "./settings.js";
import { createSignIn } from "./sign-in.js";
import { createStore } from "./state.js";
import { createTablePicker } from "./table-picker.js";
import { createTourForm } from "./tour-form.js";
import { createTourList } from "./tour-list.js";

/** Exported for the browser's console, tests and benchmarks. */
export const store = createStore();

keepSettings(store);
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
  stages: [createBandsStage(store)],
  headings: [createTrail(store), createBandsBadge(store)],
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
feedReel(store);
fetchOverview(store);
fetchSamples(store);
countSteeredViews(store);
keepPlayingOn(store);
keepBookmarks(store);
keepAddress(store);
attempt(store, () => start(store));
