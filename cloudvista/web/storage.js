/** JSON in localStorage, which a sandboxed or private page may not have. */

// The version is in the key, so that a release never reads or overwrites another's format.
const PREFIX = "cloudvista:1:";

/**
 * @param {string} key
 * @returns {unknown} null if nothing readable is kept
 */
export function readStored(key) {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + key) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {unknown} value null to forget it
 * @returns {boolean} whether the browser kept it
 */
export function writeStored(key, value) {
  try {
    if (value === null) localStorage.removeItem(PREFIX + key);
    else localStorage.setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
