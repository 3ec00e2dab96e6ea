/** The REST service. Addresses are relative, so the explorer also works below a proxy's prefix. */

import { openStream } from "../../player/frames/stream.js";

/** @typedef {"queued" | "running" | "done" | "failed" | "cancelled"} Status */
/** @typedef {Record<string, any>} Options */
/** @typedef {{step: string, fraction: number}} Progress */

/**
 * @typedef {object} Resource
 * @property {string} id
 * @property {string} name
 * @property {Status} status
 * @property {number} progress
 * @property {string | null} step
 * @property {string | null} error
 * @property {boolean} temporary
 * @property {number | null} rows
 * @property {string[] | null} columns
 * @property {string | null} label
 * @property {Options} request
 */

/**
 * @typedef {object} ColumnProfile
 * @property {string} name
 * @property {"dimension" | "component" | "label" | "skipped"} role
 * @property {"number" | "text" | "empty" | "other"} kind
 * @property {string | null} reason
 * @property {number | null} missing
 * @property {number | null} min
 * @property {number | null} max
 * @property {number} lower
 * @property {number} upper
 * @property {boolean} narrowed
 * @property {number[] | null} histogram
 * @property {number | null} distinct
 * @property {string | null} transform
 */

/**
 * @typedef {object} Profile
 * @property {number} rows
 * @property {number} sample_rows
 * @property {string[]} columns
 * @property {string | null} label
 * @property {string[]} label_candidates
 * @property {Record<string, number>} missing only for the columns that have any
 * @property {Options} read_as
 * @property {string[]} notices
 * @property {ColumnProfile[]} details
 */

/** @typedef {Resource & {parent: string | null, profile?: Profile | null}} Dataset */
/** @typedef {Resource & {dataset: string | null, after: string | null, classes: string[] | null}} Batch */

/**
 * @template Item
 * @typedef {object} Posted
 * @property {Item} resource
 * @property {boolean} created false if the same work was there already, perhaps another client's
 */

export class ApiError extends Error {
  /**
   * @param {number} status 0 if there was no answer
   * @param {string} body
   */
  constructor(status, body) {
    super(status ? detailOf(status, body) : "The service does not answer. Is it still running?");
    this.status = status;
  }
}

/** @param {Resource} resource */
export const isBusy = (resource) => resource.status === "queued" || resource.status === "running";

/**
 * @param {Resource | undefined} resource
 * @returns {Progress | null} null unless it is being worked on
 */
export const progressOf = (resource) =>
  resource && isBusy(resource)
    ? { step: resource.step ?? "Queued", fraction: resource.progress }
    : null;

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
export async function send(path, init) {
  const response = await fetch(`v1/${path}`, init).catch((error) => {
    throw error.name === "AbortError" ? error : new ApiError(0, "");
  });
  if (!response.ok) throw new ApiError(response.status, await response.text());
  return response;
}

/**
 * @param {"GET" | "POST" | "DELETE"} method
 * @param {string} path
 * @param {object} [body]
 */
export async function call(method, path, body) {
  const response = await send(path, { method, ...(body && asJson(body)) });
  return response.status === 204 ? null : response.json();
}

/**
 * Ask for a resource. The service sends a Location header only to the request that created it.
 * @param {string} kind
 * @param {object} request
 * @returns {Promise<Posted<any>>}
 */
export async function create(kind, request) {
  const response = await send(kind, { method: "POST", ...asJson(request) });
  return { resource: await response.json(), created: response.headers.has("Location") };
}

/**
 * @param {string} path
 * @param {AbortSignal} signal
 */
export async function getJson(path, signal) {
  const answer = await (await send(path, { signal })).json();
  signal.throwIfAborted();
  return answer;
}

/**
 * @param {string} path
 * @param {AbortSignal} signal
 */
export async function getFrames(path, signal) {
  const { body } = await send(path, { signal });
  return openStream(body ?? new Blob().stream());
}

/**
 * Wait until a resource is done, or throw why it is not.
 * @template {Resource} Item
 * @param {string} kind
 * @param {Item} resource
 * @param {AbortSignal} signal
 * @param {(progress: Progress) => void} [report]
 */
export async function finished(kind, resource, signal, report) {
  let latest = resource;
  for (let progress = progressOf(latest); progress; progress = progressOf(latest)) {
    signal.throwIfAborted();
    report?.(progress);
    latest = await getJson(`${kind}/${latest.id}?wait=0.5`, signal);
  }
  signal.throwIfAborted();
  if (latest.status !== "done") throw new Error(latest.error ?? "The counting was cancelled.");
  return latest;
}

/**
 * Every lasting resource of a kind, newest first.
 * @param {"datasets" | "batches" | "labelings"} kind
 * @param {Record<string, string>} [filter]
 */
export async function listAll(kind, filter) {
  const items = [];
  for (let offset = 0; offset !== null; ) {
    const query = new URLSearchParams({ ...filter, limit: "500", offset: String(offset) });
    const page = await call("GET", `${kind}?${query}`);
    items.push(...page.items.filter((/** @type {Resource} */ item) => !item.temporary));
    offset = page.next;
  }
  return items;
}

/**
 * fetch cannot report the progress of an upload.
 * @param {File} file
 * @param {Options} options
 * @param {(fraction: number) => void} report
 * @returns {Promise<Posted<Dataset>>}
 */
export function upload(file, options, report) {
  const form = new FormData();
  form.append("options", JSON.stringify(options));
  form.append("file", file);
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.upload.onprogress = (event) => report(event.loaded / event.total);
    request.onloadend = () => {
      const { status, responseText } = request;
      if (status !== 200 && status !== 202) return reject(new ApiError(status, responseText));
      const created = request.getResponseHeader("Location") !== null;
      resolve({ resource: JSON.parse(responseText), created });
    };
    request.open("POST", "v1/datasets");
    request.send(form);
  });
}

/** @param {object} body */
const asJson = (body) => ({
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify(body),
});

/**
 * @param {number} status
 * @param {string} body
 */
function detailOf(status, body) {
  try {
    return String(JSON.parse(body).detail);
  } catch {
    return `The service answered with status ${status}.`;
  }
}
