// What pointers, the wheel and keys do on the picture.

import { byId } from "../dom";
import { clamp, type Point } from "../model";
import type { AppStore } from "../state/app";
import { moveCamera, travel } from "../state/camera";
import { NO_ZOOM, ORBIT_RANGES, POSE_RANGES } from "../state/settings";
import { followsCamera } from "../state/sides";
import { inBox, inPicture, MIDDLE, ZOOM_STEP, zoomBy } from "./zoom";

/** Degrees that the points turn for a drag across the whole frame. */
const TURN = 150;
/** A press that strays less than this fraction of the picture's box is a click. */
const CLICK_SLACK = 0.01;
/** Pixels of scrolling that double the zoom. A pinch on a touchpad comes as a wheel with small steps. */
const WHEEL_DOUBLING = { wheel: 300, pinch: 70 };
const LINE_PIXELS = 30;
/** The drag that each arrow key stands for, in fractions of the picture's box. */
const ARROWS: Record<string, [across: number, down: number]> = {
  ArrowLeft: [-0.05, 0],
  ArrowRight: [0.05, 0],
  ArrowUp: [0, -0.05],
  ArrowDown: [0, 0.05],
};

type Drag = (to: Point) => void;

/** A drag from `from` pans if zoomed in, and otherwise turns the points or moves the camera. */
function beginDrag(store: AppStore, from: Point): Drag {
  const { mode, zoom, opened, swayed } = store.state;
  const { pose, orbit } = swayed ?? store.state;
  let last = from;
  return (to) => {
    const [across, down] = [to.across - from.across, to.down - from.down];
    if (zoom.scale > 1) {
      zoomBy(store, 1, last, to);
      last = to;
    } else if (mode === "cloud") {
      const yaw = clamp(orbit.yaw + TURN * across, ORBIT_RANGES.yaw);
      store.set({ orbit: { yaw, pitch: clamp(orbit.pitch + TURN * down, ORBIT_RANGES.pitch) }, sway: false });
    } else if (followsCamera(mode)) {
      // Crossing the picture covers the slider's whole travel, and the thumb follows the pointer.
      const range = travel(opened?.frames[0]);
      const { clientWidth, clientHeight } = byId("picture");
      const moved = (start: number, fraction: number) =>
        Math.round(100 * (start + fraction * (range.max - range.min))) / 100;
      const y = moved(pose.y, (-down * clientHeight) / clientWidth);
      moveCamera(store, { x: clamp(moved(pose.x, across), range), y: clamp(y, POSE_RANGES.y) });
    }
  };
}

function pinchOf([a, b]: PointerEvent[]): { centre: Point; spread: number } | undefined {
  if (!a || !b) return undefined;
  return {
    centre: inBox({ clientX: (a.clientX + b.clientX) / 2, clientY: (a.clientY + b.clientY) / 2 }),
    spread: Math.max(1, Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY)),
  };
}

function mountPointers(store: AppStore, picture: HTMLElement): void {
  const pressed = new Map<number, PointerEvent>();
  let press: { at: Point; drag?: Drag } | undefined;
  picture.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    picture.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, event);
    press = pressed.size === 1 ? { at: inBox(event) } : undefined;
  });
  picture.addEventListener("pointermove", (event) => {
    if (!pressed.has(event.pointerId)) return;
    const before = pinchOf([...pressed.values()]);
    const after = pinchOf([...pressed.set(event.pointerId, event).values()]);
    if (before && after) zoomBy(store, after.spread / before.spread, before.centre, after.centre);
    if (!press) return;
    const to = inBox(event);
    const hasMoved = Math.hypot(to.across - press.at.across, to.down - press.at.down) > CLICK_SLACK;
    if (hasMoved) press.drag ??= beginDrag(store, press.at);
    press.drag?.(to);
  });
  const release = (event: PointerEvent) => {
    const isClick = event.type === "pointerup" && press && !press.drag;
    if (isClick && store.state.mode === "depth")
      store.set({ point: inPicture(store.state.zoom, inBox(event)) });
    pressed.delete(event.pointerId);
    press = undefined;
  };
  picture.addEventListener("pointerup", release);
  picture.addEventListener("pointercancel", release);
}

function pressKey(store: AppStore, key: string): boolean {
  const arrow = ARROWS[key];
  if (arrow) {
    // An arrow moves the window over the picture, which is the opposite of dragging the picture.
    const sign = store.state.zoom.scale > 1 ? -1 : 1;
    beginDrag(store, MIDDLE)({ across: 0.5 + sign * arrow[0], down: 0.5 + sign * arrow[1] });
  } else if (key === "+" || key === "=") zoomBy(store, ZOOM_STEP);
  else if (key === "-") zoomBy(store, 1 / ZOOM_STEP);
  else if (key === "0") store.set({ zoom: NO_ZOOM });
  else if (key === "Enter") store.set({ point: inPicture(store.state.zoom, MIDDLE) });
  else return false;
  return true;
}

export function mountGestures(store: AppStore): void {
  const picture = byId("picture");
  mountPointers(store, picture);
  picture.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (pressKey(store, event.key)) event.preventDefault();
  });
  const onWheel = (event: WheelEvent) => {
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS);
    // With nothing left to zoom out of, the wheel scrolls the page.
    if (pixels >= 0 && store.state.zoom.scale === 1 && !event.ctrlKey) return;
    event.preventDefault();
    zoomBy(store, 2 ** (-pixels / WHEEL_DOUBLING[event.ctrlKey ? "pinch" : "wheel"]), inBox(event));
  };
  byId("picture-box").addEventListener("wheel", onWheel, { passive: false });
}
