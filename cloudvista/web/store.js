/**
 * The page's one state. Parts change it with `set` and follow it with `watch`.
 * @template {object} State
 */
export class Store {
  /** @type {{keys: (keyof State)[], react: (state: State) => void}[]} */
  #watchers = [];

  /** @param {State} state */
  constructor(state) {
    this.state = state;
  }

  /** @param {Partial<State>} changes */
  set(changes) {
    const before = this.state;
    const after = { ...before, ...changes };
    this.state = after;
    for (const { keys, react } of this.#watchers) {
      if (keys.some((key) => before[key] !== after[key])) react(this.state);
    }
  }

  /**
   * Call `react` now, and whenever one of `keys` changes.
   * @param {(keyof State)[]} keys
   * @param {(state: State) => void} react
   */
  watch(keys, react) {
    this.#watchers.push({ keys, react });
    react(this.state);
  }
}
