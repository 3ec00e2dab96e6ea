/** The dialog that shows a table's profile and lets the user choose its columns and label. */

/** @import { Profile } from "../service/api.js" */
/** @import { Draft, PageStore } from "../state.js" */
import { div, el, field, fill, optionsOf, p, select, span } from "../../dom.js";
import { plural, whole } from "../../numbers.js";
import { attempt } from "../service/resources.js";
import { makeTour } from "../tours/tours.js";
import { message, noticeItems, progressBar } from "../ui/widgets.js";
import { columnTable } from "./column-table.js";
import { optionFields, PREPARING, READING, SCALING } from "./option-fields.js";
import { revise } from "./tables.js";

/** @param {PageStore} store */
export function createProfileDialog(store) {
  const heading = el("header");
  const status = el("div", { role: "status" });
  const body = el("fieldset");
  const apply = el("button", { click: () => submit(false) }, "Apply");
  const tour = el("button", { class: "primary", click: () => submit(true) }, "Make tour");
  const close = el("button", { click: () => dialog.close() }, "Close");
  /** @type {HTMLDialogElement} */
  const dialog = el(
    "dialog",
    { class: "large", "aria-label": "Columns", close: () => store.set({ draft: null }) },
    heading,
    status,
    div("scroll", body),
    el("footer", {}, close, apply, tour),
  );
  /** @type {ReturnType<typeof buildForm> | null} */
  let form = null;

  /** @param {boolean} thenTour */
  function submit(thenTour) {
    attempt(store, async () => {
      const dataset = await revise(store, form?.options() ?? {});
      if (!dataset || !thenTour) return;
      dialog.close();
      await makeTour(store, { dataset: dataset.id });
    });
  }

  store.watch(["draft"], ({ draft }) => {
    if (!draft) {
      form = null;
      return dialog.close();
    }
    const profile = draft.dataset?.profile;
    // After a refusal the form stays as the user left it.
    if (form?.name !== draft.name || form.dataset !== draft.dataset) {
      form = buildForm(draft);
      fill(body, ...form.elements);
    }
    const size =
      profile && `${plural(profile.rows, "row")} × ${plural(profile.columns.length, "column")}`;
    fill(heading, el("h3", {}, draft.name), span("muted", size));
    fill(
      status,
      draft.busy && progressBar(draft.busy),
      draft.error && p("problem", ...message(draft.error)),
    );
    body.hidden = !profile && !draft.error;
    body.disabled = apply.disabled = tour.disabled = draft.busy !== null;
    if (!dialog.open) dialog.showModal();
  });
  return dialog;
}

/** @param {Draft} draft */
function buildForm({ name, dataset, options: asked }) {
  const profile = dataset?.profile;
  const preparing = optionFields(PREPARING, asked, {});
  const scaling = optionFields(SCALING, asked, {});
  const reading = optionFields(READING, asked, profile?.read_as ?? {});
  const table = profile && columnTable(profile, asked);
  const label = profile && labelChoice(profile);
  if (table && label) {
    label.addEventListener("change", () => table.showLabel(label.value));
    table.showLabel(label.value);
  }
  const sampled = profile && profile.sample_rows < profile.rows;
  const settings = [
    div("fields", label && field("Label", label), ...preparing.elements),
    el(
      "details",
      {},
      el("summary", {}, "How the columns are scaled"),
      div("fields", ...scaling.elements),
    ),
    el(
      "details",
      { open: !profile },
      el("summary", {}, `How the file is read${profile ? `: ${readAs(profile)}` : ""}`),
      div("fields", ...reading.elements),
    ),
  ];
  return {
    name,
    dataset,
    elements: [
      // The remedy for a refused file is nearly always in how it is read.
      ...(profile ? settings : settings.reverse()),
      el("ul", { class: "notices" }, ...noticeItems(profile?.notices)),
      table?.element,
      sampled && p("muted", `Histograms show a sample of ${whole(profile.sample_rows)} rows.`),
    ],
    options: () => ({
      ...asked,
      ...preparing.options(),
      ...scaling.options(),
      ...reading.options(),
      // The names may change with the way that the file is read, so those choices start anew.
      ...(rereads(asked, reading.options())
        ? { columns: null, exclude: [], label: null, transform: {} }
        : { ...table?.options(), label: label?.value || null }),
    }),
  };
}

/**
 * @param {Record<string, unknown>} before
 * @param {Record<string, unknown>} after
 */
function rereads(before, after) {
  const naming = ["delimiter", "header", "skip_lines", "sheet", "encoding"];
  return naming.some(
    (name) => name in after && String(before[name] ?? "") !== String(after[name] ?? ""),
  );
}

/** @param {Profile} profile */
function labelChoice({ details, label, label_candidates }) {
  const choice = select([["", "None"]], "");
  const others = details
    .filter(({ role, kind }) => role !== "component" && (kind === "number" || kind === "text"))
    .map(({ name }) => name)
    .filter((name) => !label_candidates.includes(name));
  const groups = { Likely: label_candidates, Others: others };
  for (const [title, names] of Object.entries(groups)) {
    if (names.length) choice.append(el("optgroup", { label: title }, ...optionsOf(names)));
  }
  choice.value = label ?? "";
  return choice;
}

/** @param {Profile} profile */
function readAs({ read_as: { format, encoding, delimiter, decimal, header, sheet } }) {
  const parts = [
    format,
    sheet && `sheet ${sheet}`,
    encoding,
    delimiter && `separated by ${delimiter}`,
    decimal && `decimal ${decimal}`,
    header === false && "no header",
  ];
  return parts.filter(Boolean).join(", ");
}
