// Zoom and pan, which the two sides share.

import { byId } from "../dom";
import { clamp, type Point } from "../model";
import type { AppStore } from "../state/app";
import { bounded, NO_ZOOM, SCALE, type Zoom } from "../state/settings";

export const ZOOM_STEP = 2;
export const MIDDLE: Point = { across: 0.5, down: 0.5 };
/** From here on pixels are shown as squares, since whoever zooms this far wants to tell them apart. */
const BLOCKY_SCALE = 3;

/** Where a pointer is, in fractions of the picture's box. */
export function inBox({ clientX, clientY }: { clientX: number; clientY: number }): Point {
  const { left, top, width, height } = byId("picture").getBoundingClientRect();
  return { across: (clientX - left) / width, down: (clientY - top) / height };
}

/** The point of the whole picture that `zoom` puts at `point` of the picture's box. */
export function inPicture({ scale, across, down }: Zoom, point: Point): Point {
  return { across: across + (point.across - 0.5) / scale, down: down + (point.down - 0.5) / scale };
}

/** Enlarges by `factor`, and brings what was at `from` in the box to `to`. */
export function zoomBy(store: AppStore, factor: number, from = MIDDLE, to = from): void {
  const held = inPicture(store.state.zoom, from);
  const scale = clamp(store.state.zoom.scale * factor, SCALE);
  const centre = inPicture({ scale, ...held }, { across: 1 - to.across, down: 1 - to.down });
  store.set({ zoom: bounded({ scale, ...centre }) });
}

export function mountZoom(store: AppStore): void {
  const [picture, reset] = [byId("picture"), byId("zoom-reset")];
  byId("zoom-in").addEventListener("click", () => zoomBy(store, ZOOM_STEP));
  byId("zoom-out").addEventListener("click", () => zoomBy(store, 1 / ZOOM_STEP));
  reset.addEventListener("click", () => store.set({ zoom: NO_ZOOM }));
  store.watch(["zoom"], ({ zoom: { scale, across, down } }) => {
    const shift = `${100 * (0.5 - across)}%, ${100 * (0.5 - down)}%`;
    picture.style.setProperty("--zoom", `scale(${scale}) translate(${shift})`);
    picture.classList.toggle("zoomed", scale > 1);
    picture.classList.toggle("blocky", scale >= BLOCKY_SCALE);
    reset.textContent = `${Number(scale.toFixed(1))}×`;
    reset.ariaLabel = `Reset zoom from ${reset.textContent}`;
  });
}
