// Disjoint sets, for finding what hangs together. Each item holds its parent, which never comes after it. So a
// set's root is its first item.
export type Sets = Int32Array;

/** Puts each item in a set of its own. */
export function separated(sets: Sets): Sets {
  for (let item = 0; item < sets.length; item++) sets[item] = item;
  return sets;
}

export function rootOf(sets: Sets, item: number): number {
  let root = item;
  while (sets[root] !== root) {
    sets[root] = sets[sets[root]];
    root = sets[root];
  }
  return root;
}

export function join(sets: Sets, a: number, b: number): void {
  const first = rootOf(sets, a);
  const second = rootOf(sets, b);
  sets[Math.max(first, second)] = Math.min(first, second);
}
