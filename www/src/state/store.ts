/** One value that is replaced, never changed, and whose parts can be watched. */
export class Store<State extends object> {
  #state: State;
  /** Called in the order of their adding. One that sets the state is heard by those after it. */
  readonly #watchers = new Set<() => void>();

  constructor(initial: State) {
    this.#state = initial;
  }

  get state(): Readonly<State> {
    return this.#state;
  }

  set(change: Partial<State>): void {
    this.#state = { ...this.#state, ...change };
    for (const watcher of this.#watchers) watcher();
  }

  /** Calls `react` now, and whenever one of `keys` gets another value. */
  watch<Key extends keyof State>(keys: readonly Key[], react: (state: Pick<State, Key>) => void): void {
    let seen = this.#state;
    this.#watchers.add(() => {
      const changed = keys.some((key) => seen[key] !== this.#state[key]);
      seen = this.#state;
      if (changed) react(seen);
    });
    react(seen);
  }

  /** The first state, from now on, for which `holds` is true. */
  when(holds: (state: State) => boolean): Promise<State> {
    return new Promise((resolve) => {
      const check = () => {
        if (!holds(this.#state)) return;
        this.#watchers.delete(check);
        resolve(this.#state);
      };
      this.#watchers.add(check);
      check();
    });
  }
}
