// Timing and rounding, for Node and for workers.

/** As in benches/codecs.rs. */
const PATIENCE_MS = 500;

/** The result of `job` and its best time in milliseconds. A quick job is repeated. */
export function timed(job) {
  const begun = performance.now();
  let best = Number.POSITIVE_INFINITY;
  let result;
  // Twice at least: the first run is in the browser's quick compiler.
  for (let run = 0; run < 2 || performance.now() - begun < PATIENCE_MS; run++) {
    const start = performance.now();
    result = job();
    best = Math.min(best, performance.now() - start);
  }
  return [result, best];
}

export function rounded(number) {
  return Number(number.toPrecision(3));
}
