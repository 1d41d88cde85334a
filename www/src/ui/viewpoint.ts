// Moving the camera: the slider, and dragging on the picture.
import type { Pose } from "../model";
import type { AppStore } from "../state/app";
import { cameraPositions, restingPose, travel } from "../state/camera";
import { clamp, POSE_RANGES } from "../state/settings";
import { byId, make } from "./dom";

function mountSlider(store: AppStore, move: (change: Partial<Pose>) => void): void {
  const slider = byId("viewpoint", HTMLInputElement);
  slider.addEventListener("input", () => move({ x: slider.valueAsNumber }));

  store.watch(["opened"], ({ opened }) => {
    const { min, max } = travel(opened?.frames[0]);
    Object.assign(slider, { min, max });
    const cameras = cameraPositions(opened?.frames[0]);
    const marks = cameras.map((position, index) => {
      const side = index === 0 ? "Left camera" : index === cameras.length - 1 ? "Right camera" : "";
      const mark = make("span", {}, cameras.length === 1 ? "Camera" : side);
      mark.style.left = `${(100 * (position - min)) / (max - min)}%`;
      return mark;
    });
    byId("camera-marks").replaceChildren(...marks);
  });
  store.watch(["opened", "pose"], ({ pose }) => {
    slider.valueAsNumber = pose.x;
  });
}

function mountDragging(store: AppStore, move: (change: Partial<Pose>) => void): void {
  const canvas = byId("view");
  let start: { event: PointerEvent; pose: Pose } | undefined;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    start = { event, pose: store.state.pose };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("lostpointercapture", () => {
    start = undefined;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (event.pointerId !== start?.event.pointerId) return;
    const range = travel(store.state.opened?.frames[0]);
    // Crossing the picture covers the slider's whole travel, and the thumb follows the pointer.
    const perPixel = (range.max - range.min) / canvas.clientWidth;
    const x = start.pose.x + (event.clientX - start.event.clientX) * perPixel;
    const y = start.pose.y - (event.clientY - start.event.clientY) * perPixel;
    const onStep = (value: number) => Math.round(value * 100) / 100;
    move({ x: clamp(onStep(x), range), y: clamp(onStep(y), POSE_RANGES.y) });
  });
}

export function mountViewpoint(store: AppStore): void {
  const hint = byId("hint");
  let hasMoved = false;
  const move = (change: Partial<Pose>) => {
    hasMoved = hint.hidden = true;
    // The decoded depth does not change with the viewpoint, so moving goes back to what does.
    store.set({ pose: { ...store.state.pose, ...change }, mode: "view" });
  };
  mountSlider(store, move);
  mountDragging(store, move);
  store.watch(["opened", "mode"], ({ opened, mode }) => {
    hint.hidden = hasMoved || !opened || mode !== "view";
  });
  byId("recentre").addEventListener("click", () => {
    move({ x: restingPose(store.state.opened?.frames[0]).x, y: 0, z: 0 });
  });
}
