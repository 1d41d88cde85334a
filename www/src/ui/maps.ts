// Pictures of the original and the decoded depth. They are for the eye only: no depth is read back from them.

import { byId, make, paint } from "../dom";
import type { AppStore, State } from "../state/app";

/** The decoded depth with the chosen overlay on it, or in its place. */
export function paintDecoded(
  canvas: HTMLCanvasElement,
  decoded: ImageData,
  { draft, drawnOverlay }: Pick<State, "draft" | "drawnOverlay">,
): void {
  if (draft || drawnOverlay?.kind !== "layer") {
    paint(canvas, draft ?? (drawnOverlay?.kind === "picture" ? drawnOverlay.picture : decoded));
    return;
  }
  // The layer may be finer than the depth, and sets the resolution.
  const depth = make("canvas");
  paint(depth, decoded);
  paint(canvas, drawnOverlay.picture);
  const context = canvas.getContext("2d");
  if (!context) return;
  context.globalCompositeOperation = "destination-over";
  context.imageSmoothingEnabled = depth.width > canvas.width;
  context.drawImage(depth, 0, 0, canvas.width, canvas.height);
}

export function mountMaps(store: AppStore): void {
  const original = byId("original-depth", HTMLCanvasElement);
  const decoded = byId("decoded-depth", HTMLCanvasElement);
  for (const map of [original, decoded]) map.addEventListener("click", () => store.set({ mode: "depth" }));
  store.watch(["opened", "frame", "live"], ({ opened, frame, live }) => {
    paint(original, (live?.original ?? opened)?.pictures[frame]);
    byId("original-caption").textContent = opened?.photos
      ? "As matched"
      : opened?.sent
        ? "Depth as received"
        : "Original depth";
    // Gives the empty canvas its shape, so that nothing jumps when the first result arrives.
    if (opened) Object.assign(decoded, { width: original.width, height: original.height });
  });
  // An overlay's thin lines would break up at this size, so it is only shown on the stage.
  store.watch(["opened", "coded", "frame", "draft", "live"], ({ opened, coded, frame, draft, live }) =>
    paint(decoded, draft ?? (opened?.film ? live?.decoded : coded)?.pictures[frame]),
  );
}
