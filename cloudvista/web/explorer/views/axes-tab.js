/** The Axes tab: starting views, and a slider for each column. */

/** @import { PageStore } from "../state.js" */
import { div, p } from "../../dom.js";
import { spreadEvenly } from "../../steering/actions.js";
import { createSliders } from "../../steering/sliders.js";
import { actionButton } from "../ui/widgets.js";
import { showStartingView } from "./samples.js";

const ID = "axes";

/** @param {PageStore} store */
export function createAxesTab(store) {
  /** @type {(text: string, title: string, action: () => unknown) => HTMLButtonElement} */
  const start = (text, title, action) => actionButton(store, text, action, { title });
  const lda = start("LDA", "The plane that best separates the classes' means", () =>
    showStartingView(store, "lda"),
  );
  const starts = div(
    "row",
    start("PCA", "The plane of greatest variance", () => showStartingView(store, "pca")),
    lda,
    start("Even", "Every axis at full length, evenly spaced", () => spreadEvenly(store)),
  );
  const controls = div("stack", starts, ...createSliders(store, ID));
  const absent = p("muted");

  store.watch(["sample", "datasetId"], ({ sample, datasetId }) => {
    controls.hidden = !sample;
    lda.hidden = !sample?.classes;
    absent.hidden = sample !== null;
    absent.textContent = datasetId
      ? "Loading the sample…"
      : "This tour was opened from a folder, so it has no sample to steer. Add its table for that.";
  });
  return { id: ID, title: "Axes", content: div("stack", absent, controls) };
}
