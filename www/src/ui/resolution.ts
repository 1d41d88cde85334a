// The size at which a large picture keeps up with the display on this device.
import { INTERACTIVE_PIXELS } from "../workers/render-client";

/** A little under one frame at 60 Hz. */
const BUDGET_MS = 15;
/** About 520×390. Below this, blur is worse than a missed frame. */
const FEWEST_PIXELS = 200_000;
/** The median of so many frames is not swayed by the one that prepares for a new size. */
const FRAMES = 7;

export class DynamicResolution {
  pixels = INTERACTIVE_PIXELS;
  #times: number[] = [];

  /** Hears how long a frame took, from asking for it to painting it. */
  record(ms: number): void {
    if (this.#times.push(ms) < FRAMES) return;
    const median = this.#times.splice(0).sort((a, b) => a - b)[FRAMES >> 1] ?? ms;
    // A new size costs a pause, so it changes only when clearly wrong, and then aims between the two bounds.
    if (median <= BUDGET_MS && median >= 0.4 * BUDGET_MS) return;
    const wanted = Math.round((this.pixels * 0.7 * BUDGET_MS) / median);
    this.pixels = Math.min(INTERACTIVE_PIXELS, Math.max(FEWEST_PIXELS, wanted));
  }
}
